daemon_libdaemon_a_SOURCES += \
	daemon/controller/controller.c daemon/controller/controller.h \
	daemon/controller/dcs.c \
	daemon/controller/drivers.h \
	daemon/controller/page_oled.c \
	daemon/controller/touch.h \
	daemon/controller/touch/cst92xx.c \
	daemon/controller/touch/drivers.h \
	daemon/controller/touch/ft3168_cst816.c \
	daemon/controller/touch/tma525b.c \
	daemon/controller/touch/touch.c

include daemon/controller/eve/local.mk
