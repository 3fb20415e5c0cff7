bin_PROGRAMS += paneld
paneld_SOURCES = daemon/main.c \
	daemon/options.h daemon/options.c \
	daemon/places.h daemon/places.c \
	daemon/source.h daemon/source.c
paneld_LDADD = $(daemon_libs) $(SYSTEMD_LIBS)

e2e_tests += tests/daemon/test_log.py tests/daemon/test_main.py
if HAVE_UMOCKDEV
e2e_tests += tests/daemon/test_source.py
endif
