daemon_libdaemon_a_SOURCES += \
	daemon/bridge/bridge.c daemon/bridge/bridge.h \
	daemon/bridge/ch341a.c \
	daemon/bridge/ch347.c \
	daemon/bridge/driver.c daemon/bridge/driver.h \
	daemon/bridge/exchange.c daemon/bridge/exchange.h \
	daemon/bridge/mcp2221a.c \
	daemon/bridge/mpsse.c daemon/bridge/mpsse.h \
	daemon/bridge/mpsse_i2c.c \
	daemon/bridge/mpsse_pipe.c daemon/bridge/mpsse_pipe.h \
	daemon/bridge/mpsse_takeover.c \
	daemon/bridge/scan.c daemon/bridge/scan.h \
	daemon/bridge/table.c \
	daemon/bridge/wch_i2c.h

unit_tests += \
	tests/bridge/test_bridge \
	tests/bridge/test_mcp2221a \
	tests/bridge/test_mpsse \
	tests/bridge/test_mpsse_bytes \
	tests/bridge/test_scan \
	tests/bridge/test_table
if HAVE_CMOCKA
tests_libsupport_a_SOURCES += \
	tests/bridge/jig.c tests/bridge/jig.h \
	tests/bridge/wiretap.c tests/bridge/wiretap.h
endif
