include clients/examples/local.mk

if HAVE_CLIENTS
# What the command-line clients share.
noinst_LIBRARIES += clients/libclients.a
clients_libclients_a_SOURCES =
client_libs = clients/libclients.a daemon/libbase.a $(libpanel_link) \
	$(CLIENTS_LIBS) $(JANSSON_LIBS) -lm

# Reads the syntax that recipes share with site files and profiles.
noinst_LIBRARIES += clients/libdocument.a
clients_libdocument_a_SOURCES = daemon/config/document.c daemon/config/reader.c \
	daemon/config/tidy.c
client_libs_with_documents = clients/libdocument.a $(client_libs) $(LIBCONFIG_LIBS)

# Checking a site or a profile takes the drivers' tables. Code that opens USB would fail to link.
client_libs_with_sites = daemon/libdaemon.a $(client_libs) $(LIBCONFIG_LIBS)

e2e_tests += tests/clients/test_linking.py

include clients/common/local.mk
include clients/panelctl/local.mk
include clients/panel-import/local.mk
include clients/panel-burnin/local.mk
include clients/panel-mirror/local.mk
endif
