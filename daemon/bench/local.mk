daemon_libdaemon_a_SOURCES += \
	daemon/bench/findings.c daemon/bench/findings.h \
	daemon/bench/sent_state.c daemon/bench/sent_state.h \
	daemon/bench/tape.c daemon/bench/tape.h \
	daemon/bench/timing.c daemon/bench/timing.h \
	daemon/bench/trace.c daemon/bench/trace.h \
	daemon/bench/waveform.c daemon/bench/waveform.h
