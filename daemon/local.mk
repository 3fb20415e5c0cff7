EXTRA_PROGRAMS += paneld
paneld_SOURCES = daemon/main.c daemon/options.h daemon/options.c daemon/places.h daemon/places.c
paneld_LDADD = daemon/libdaemon.a $(libpanel_link) $(DAEMON_LIBS) $(SYSTEMD_LIBS) -lm
