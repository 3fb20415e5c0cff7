daemon_libdaemon_a_SOURCES += \
	daemon/controller/controller.c daemon/controller/controller.h \
	daemon/controller/dcs.c \
	daemon/controller/drivers.h \
	daemon/controller/page_oled.c \
	daemon/controller/touch.h

include daemon/controller/eve/local.mk
