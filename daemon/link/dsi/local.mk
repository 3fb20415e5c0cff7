daemon_libdaemon_a_SOURCES += \
	daemon/link/dsi/dphy.c daemon/link/dsi/dphy.h \
	daemon/link/dsi/dsi.c \
	daemon/link/dsi/ssd2828.c daemon/link/dsi/ssd2828.h

unit_tests += tests/link/dsi/test_dphy tests/link/dsi/test_dsi
tests_link_dsi_test_dsi_SOURCES = tests/link/dsi/test_dsi.c $(wire_log_sources)
unit_tests += tests/link/test_converter
