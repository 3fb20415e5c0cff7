daemon_libdaemon_a_SOURCES += \
	daemon/panel/health.c daemon/panel/health.h \
	daemon/panel/panel.c daemon/panel/panel.h \
	daemon/panel/perform.c daemon/panel/perform.h \
	daemon/panel/pins.c daemon/panel/pins.h \
	daemon/panel/power.c daemon/panel/power.h \
	daemon/panel/publish.c daemon/panel/publish.h \
	daemon/panel/recovery.c daemon/panel/recovery.h \
	daemon/panel/request.h \
	daemon/panel/sequencer.c daemon/panel/sequencer.h \
	daemon/panel/state.h \
	daemon/panel/state_file.c daemon/panel/state_file.h \
	daemon/panel/status.c daemon/panel/status.h \
	daemon/panel/touch_reader.c daemon/panel/touch_reader.h

unit_tests += \
	tests/panel/test_every_profile \
	tests/panel/test_pins \
	tests/panel/test_power \
	tests/panel/test_recovery \
	tests/panel/test_state_file \
	tests/panel/test_touch_reader
