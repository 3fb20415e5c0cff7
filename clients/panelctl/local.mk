bin_PROGRAMS += panelctl
panelctl_SOURCES = \
	clients/panelctl/commands.h \
	clients/panelctl/control.c \
	clients/panelctl/events.c \
	clients/panelctl/main.c \
	clients/panelctl/pattern.c \
	clients/panelctl/raw.c \
	clients/panelctl/show.c \
	clients/panelctl/status.c \
	clients/panelctl/stream.c
panelctl_LDADD = $(client_libs)

e2e_tests += tests/e2e/test_panelctl.py tests/e2e/test_show.py tests/e2e/test_stream.py
extended_tests += tests/e2e/test_stream_ffmpeg.py
EXTRA_DIST += tests/support/viewer.py
