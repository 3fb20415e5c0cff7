daemon_libbase_a_SOURCES = \
	daemon/base/arena.c daemon/base/arena.h \
	daemon/base/clock.c daemon/base/clock.h \
	daemon/base/data.c daemon/base/data.h \
	daemon/base/duration.c daemon/base/duration.h \
	daemon/base/error.c daemon/base/error.h \
	daemon/base/hex.c daemon/base/hex.h \
	daemon/base/hint.c daemon/base/hint.h \
	daemon/base/image.h \
	daemon/base/json_text.c daemon/base/json_text.h \
	daemon/base/log.c daemon/base/log.h \
	daemon/base/log_queue.c daemon/base/log_queue.h \
	daemon/base/rect.h \
	daemon/base/standard_streams.c daemon/base/standard_streams.h \
	daemon/base/text.c daemon/base/text.h \
	daemon/base/util.h \
	daemon/base/vcd.c daemon/base/vcd.h

unit_tests += tests/base/test_data tests/base/test_duration tests/base/test_hint \
	tests/base/test_log_queue tests/base/test_text
tests_base_test_log_queue_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=pthread_create
