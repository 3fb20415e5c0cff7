daemon_libdaemon_a_SOURCES += \
	daemon/bridge/bridge.c daemon/bridge/bridge.h \
	daemon/bridge/driver.c daemon/bridge/driver.h \
	daemon/bridge/mpsse.c daemon/bridge/mpsse.h \
	daemon/bridge/mpsse_i2c.c \
	daemon/bridge/mpsse_pipe.c daemon/bridge/mpsse_pipe.h \
	daemon/bridge/mpsse_takeover.c \
	daemon/bridge/table.c
