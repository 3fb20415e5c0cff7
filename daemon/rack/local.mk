daemon_libdaemon_a_SOURCES += \
	daemon/rack/handover.c daemon/rack/handover.h \
	daemon/rack/inbox.c daemon/rack/inbox.h \
	daemon/rack/layout.c daemon/rack/layout.h \
	daemon/rack/mailbox.c daemon/rack/mailbox.h \
	daemon/rack/rack.c daemon/rack/rack.h \
	daemon/rack/reconnect.c daemon/rack/reconnect.h \
	daemon/rack/reload.c daemon/rack/reload.h \
	daemon/rack/request_queue.h \
	daemon/rack/requests.c daemon/rack/requests.h \
	daemon/rack/schedule.c daemon/rack/schedule.h \
	daemon/rack/sim_query.c daemon/rack/sim_query.h \
	daemon/rack/simulate.c daemon/rack/simulate.h \
	daemon/rack/worker.c daemon/rack/worker.h

if HAVE_CMOCKA
tests_libsupport_a_SOURCES += tests/support/rig.c tests/support/rig.h tests/support/rig_picture.c \
	tests/support/boards.c tests/support/boards.h
endif
unit_tests += \
	tests/rack/test_progress \
	tests/rack/test_reload \
	tests/rack/test_requests
