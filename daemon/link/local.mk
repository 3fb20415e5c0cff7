daemon_libdaemon_a_SOURCES += \
	daemon/link/converter.c daemon/link/converter.h daemon/link/spi.c \
	daemon/link/drivers.h \
	daemon/link/i2c.c \
	daemon/link/link.c daemon/link/link.h \
	daemon/link/qspi.c \
	daemon/link/spi3.c \
	daemon/link/spi4.c

unit_tests += tests/link/test_link
if HAVE_CMOCKA
wire_log_sources = tests/support/wire_log.c tests/support/wire_log.h
tests_link_test_link_SOURCES = tests/link/test_link.c $(wire_log_sources)
endif

include daemon/link/dsi/local.mk
