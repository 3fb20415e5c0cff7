# The project's own programs link this static library, and so run from the build folder as they are.
libpanel_link = libpanel/libpanel-internal.la
noinst_LTLIBRARIES += libpanel/libpanel-internal.la
libpanel_libpanel_internal_la_SOURCES = \
	libpanel/protocol.h libpanel/private.h \
	libpanel/message.h libpanel/message.c \
	libpanel/transport.h libpanel/transport.c \
	libpanel/connection.c libpanel/control.c libpanel/error.c libpanel/event.c \
	libpanel/exchange.c libpanel/picture.c libpanel/status.c libpanel/stream.c

# "-1" is in the name because ncurses owns libpanel.so.
lib_LTLIBRARIES += libpanel/libpanel-1.la
libpanel_libpanel_1_la_SOURCES =
libpanel_libpanel_1_la_LIBADD = $(libpanel_link)
libpanel_libpanel_1_la_LDFLAGS = $(AM_LDFLAGS) -version-info 0:0:0 \
	-Wl,--version-script=$(srcdir)/libpanel/libpanel.sym
EXTRA_libpanel_libpanel_1_la_DEPENDENCIES = libpanel/libpanel.sym settings.sed

libpanelincludedir = $(includedir)/libpanel
libpanelinclude_HEADERS = libpanel/panel.h

pkgconfig_DATA = libpanel/libpanel-1.pc
libpanel/libpanel-1.pc: libpanel/libpanel-1.pc.in settings.sed
	$(AM_V_GEN)$(fill_in)

EXTRA_DIST += libpanel/libpanel.sym libpanel/libpanel-1.pc.in
CLEANFILES += libpanel/libpanel-1.pc

unit_tests += tests/libpanel/test_message tests/libpanel/test_connection \
	tests/libpanel/test_control tests/libpanel/test_event tests/libpanel/test_stream
e2e_tests += tests/libpanel/test_interface.py
check_PROGRAMS += tests/libpanel/tour
tests_libpanel_tour_LDADD = $(libpanel_link)
EXTRA_DIST += tests/libpanel/protocol-1.txt tests/libpanel/declarations.txt \
	tests/libpanel/symbols.txt
