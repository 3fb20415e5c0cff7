daemon_libdaemon_a_SOURCES += \
	daemon/panel/channel.c daemon/panel/channel.h \
	daemon/panel/health.c daemon/panel/health.h \
	daemon/panel/jobs.c daemon/panel/jobs.h \
	daemon/panel/manual.c daemon/panel/manual.h \
	daemon/panel/off_steps.c daemon/panel/off_steps.h \
	daemon/panel/panel.c daemon/panel/panel.h \
	daemon/panel/perform.c daemon/panel/perform.h \
	daemon/panel/picture.c daemon/panel/picture.h \
	daemon/panel/pins.c daemon/panel/pins.h \
	daemon/panel/power.c daemon/panel/power.h \
	daemon/panel/power_down.c daemon/panel/power_down.h \
	daemon/panel/publish.c daemon/panel/publish.h \
	daemon/panel/recovery.c daemon/panel/recovery.h \
	daemon/panel/request.h \
	daemon/panel/restore.c daemon/panel/restore.h \
	daemon/panel/sequencer.c daemon/panel/sequencer.h \
	daemon/panel/settings.c daemon/panel/settings.h \
	daemon/panel/shadow.c daemon/panel/shadow.h \
	daemon/panel/shared_bus.c daemon/panel/shared_bus.h \
	daemon/panel/state_file.c daemon/panel/state_file.h \
	daemon/panel/status.c daemon/panel/status.h \
	daemon/panel/touch.c daemon/panel/touch.h

unit_tests += \
	tests/panel/test_every_profile \
	tests/panel/test_manual \
	tests/panel/test_pins \
	tests/panel/test_power \
	tests/panel/test_power_down \
	tests/panel/test_recovery \
	tests/panel/test_state_file \
	tests/panel/test_touch_reader
