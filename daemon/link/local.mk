daemon_libdaemon_a_SOURCES += \
	daemon/link/converter.c daemon/link/converter.h daemon/link/spi.c \
	daemon/link/drivers.h \
	daemon/link/i2c.c \
	daemon/link/link.c daemon/link/link.h \
	daemon/link/qspi.c \
	daemon/link/spi3.c \
	daemon/link/spi4.c

include daemon/link/dsi/local.mk
