bin_PROGRAMS += panelctl
panelctl_SOURCES = \
	clients/panelctl/board.c \
	clients/panelctl/byte_words.c \
	clients/panelctl/byte_words.h \
	clients/panelctl/commands.h \
	clients/panelctl/control.c \
	clients/panelctl/doctor.c \
	clients/panelctl/events.c \
	clients/panelctl/main.c \
	clients/panelctl/pattern.c \
	clients/panelctl/prompt.c \
	clients/panelctl/prompt.h \
	clients/panelctl/raw.c \
	clients/panelctl/shell.c \
	clients/panelctl/show.c \
	clients/panelctl/status.c \
	clients/panelctl/stream.c \
	clients/panelctl/timing.c \
	clients/panelctl/timing_svg.c \
	clients/panelctl/timing_svg.h \
	clients/panelctl/touch_test.c \
	clients/panelctl/trace.c \
	clients/panelctl/wiring.c
panelctl_LDADD = $(client_libs_with_sites) $(LIBEDIT_LIBS)

e2e_tests += tests/clients/panelctl/test_panelctl.py tests/clients/panelctl/test_show.py \
	tests/clients/panelctl/test_states.py tests/clients/panelctl/test_stream.py
e2e_tests += tests/clients/panelctl/test_bench_tools.py tests/clients/panelctl/test_shell.py
extended_tests += tests/clients/panelctl/test_sigrok.py
extended_tests += tests/clients/panelctl/test_stream_ffmpeg.py
extended_tests += tests/clients/panelctl/test_ssh.py
