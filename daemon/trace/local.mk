daemon_libdaemon_a_SOURCES += \
	daemon/trace/record_buffer.c daemon/trace/record_buffer.h \
	daemon/trace/recorder.c daemon/trace/recorder.h \
	daemon/trace/sent_state.c daemon/trace/sent_state.h \
	daemon/trace/timing.c daemon/trace/timing.h \
	daemon/trace/trace.c daemon/trace/trace.h \
	daemon/trace/waveform.c daemon/trace/waveform.h

unit_tests += \
	tests/trace/test_recorder
