daemon_libdaemon_a_SOURCES += \
	daemon/update/slices.c daemon/update/slices.h \
	daemon/update/tearing.c daemon/update/tearing.h \
	daemon/update/thumbnail.c daemon/update/thumbnail.h \
	daemon/update/update.c daemon/update/update.h

unit_tests += \
	tests/update/test_thumbnail \
	tests/update/test_update
