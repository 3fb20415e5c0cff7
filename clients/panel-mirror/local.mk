if HAVE_X11
bin_PROGRAMS += panel-mirror
panel_mirror_SOURCES = \
	clients/panel-mirror/capture.c clients/panel-mirror/capture.h \
	clients/panel-mirror/find_window.c clients/panel-mirror/find_window.h \
	clients/panel-mirror/grabber.c clients/panel-mirror/grabber.h \
	clients/panel-mirror/main.c
panel_mirror_LDADD = $(client_libs) $(X11_LIBS)

extended_tests += tests/clients/panel-mirror/test_mirror.py
endif
