daemon_libdaemon_a_SOURCES += \
	daemon/panel/channel.c daemon/panel/channel.h \
	daemon/panel/connection.c daemon/panel/connection.h \
	daemon/panel/control.c daemon/panel/control.h \
	daemon/panel/doctor.c daemon/panel/doctor.h \
	daemon/panel/doctor_chip.c \
	daemon/panel/doctor_wires.c \
	daemon/panel/flights.c daemon/panel/flights.h \
	daemon/panel/health.c daemon/panel/health.h \
	daemon/panel/inbox.c daemon/panel/inbox.h \
	daemon/panel/job.c daemon/panel/job.h \
	daemon/panel/layout.c daemon/panel/layout.h \
	daemon/panel/mailbox.c daemon/panel/mailbox.h \
	daemon/panel/panel.c daemon/panel/panel.h \
	daemon/panel/perform.c daemon/panel/perform.h \
	daemon/panel/power.c daemon/panel/power.h \
	daemon/panel/probing.c daemon/panel/probing.h \
	daemon/panel/publish.c daemon/panel/publish.h \
	daemon/panel/query.c daemon/panel/query.h \
	daemon/panel/rack.c daemon/panel/rack.h \
	daemon/panel/raw_access.c daemon/panel/raw_access.h \
	daemon/panel/recovery.c daemon/panel/recovery.h \
	daemon/panel/request.h \
	daemon/panel/request_queue.h \
	daemon/panel/sim_query.c daemon/panel/sim_query.h \
	daemon/panel/simulate.c daemon/panel/simulate.h \
	daemon/panel/state.h \
	daemon/panel/state_file.c daemon/panel/state_file.h \
	daemon/panel/status.c daemon/panel/status.h \
	daemon/panel/tearing.c daemon/panel/tearing.h \
	daemon/panel/thumbnail.c daemon/panel/thumbnail.h \
	daemon/panel/touch_reader.c daemon/panel/touch_reader.h \
	daemon/panel/tracing.c daemon/panel/tracing.h \
	daemon/panel/turn.c daemon/panel/turn.h \
	daemon/panel/update.c daemon/panel/update.h \
	daemon/panel/wires.c daemon/panel/wires.h

if HAVE_CMOCKA
tests_libsupport_a_SOURCES += tests/support/rig.c tests/support/rig.h tests/support/rig_picture.c
endif
unit_tests += \
	tests/panel/test_control \
	tests/panel/test_doctor \
	tests/panel/test_every_profile \
	tests/panel/test_layout \
	tests/panel/test_power \
	tests/panel/test_raw_access \
	tests/panel/test_recovery \
	tests/panel/test_state_file \
	tests/panel/test_touch_reader \
	tests/panel/test_tracing \
	tests/panel/test_update \
	tests/panel/test_wires
