daemon_libdaemon_a_SOURCES += \
	daemon/server/server.h daemon/server/server.c \
	daemon/server/client.h daemon/server/client.c \
	daemon/server/claim.c daemon/server/control.c daemon/server/dispatch.c \
	daemon/server/events.c daemon/server/hangup.c daemon/server/reload.c \
	daemon/server/status.c \
	daemon/server/stream.c \
	daemon/server/frame_memory.h daemon/server/frame_memory.c \
	daemon/server/notify.h daemon/server/notify.c \
	daemon/server/service.h daemon/server/service.c \
	daemon/server/signals.h daemon/server/signals.c \
	daemon/server/socket_file.h daemon/server/socket_file.c

if HAVE_CMOCKA
tests_libsupport_a_SOURCES += tests/server/fixture.h tests/server/fixture.c \
	tests/server/raw_client.h tests/server/raw_client.c
endif
unit_tests += tests/server/test_allocation tests/server/test_reload \
	tests/server/test_server tests/server/test_signals
tests_server_test_allocation_LDFLAGS = $(AM_LDFLAGS) \
	-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=strdup
e2e_tests += tests/server/test_bad_clients.py tests/server/test_descriptors.py \
	tests/server/test_service.py

include daemon/server/http/local.mk
