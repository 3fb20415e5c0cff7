include clients/examples/local.mk

if HAVE_CLIENTS
# What the command-line clients share.
noinst_LIBRARIES += clients/libclients.a
clients_libclients_a_SOURCES =
client_libs = clients/libclients.a daemon/libdaemon.a $(libpanel_link) \
	$(CLIENTS_LIBS) $(DAEMON_LIBS) -lm

include clients/common/local.mk
include clients/panelctl/local.mk
include clients/panel-import/local.mk
include clients/panel-burnin/local.mk
include clients/panel-mirror/local.mk
endif
