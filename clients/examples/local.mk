noinst_PROGRAMS += clients/examples/show
clients_examples_show_LDADD = $(libpanel_link)

if HAVE_CAIRO
noinst_PROGRAMS += clients/examples/clock
clients_examples_clock_LDADD = $(libpanel_link) $(CAIRO_LIBS) -lm
endif

examplesdir = $(docdir)/examples
dist_examples_DATA = clients/examples/show.c clients/examples/clock.c clients/examples/ramp.py

e2e_tests += tests/clients/examples/test_examples.py
