profilesdir = $(pkgdatadir)/profiles
dist_profiles_DATA = $(wildcard $(srcdir)/conf/profiles/*.cfg)

sitesdir = $(pkgdatadir)/sites
dist_sites_DATA = $(wildcard $(srcdir)/conf/sites/*.cfg)

recipesdir = $(pkgdatadir)/recipes
dist_recipes_DATA = $(wildcard $(srcdir)/conf/recipes/*.cfg)

EXTRA_DIST += $(call files_below,conf,%.in %.yml %.cfg)

# Without libsystemd the daemon sends no notification, and the unit must not wait for one.
if HAVE_SYSTEMD
service_type = notify
watchdog_s = 30
else
service_type = exec
watchdog_s = 0
endif

# A unit is installed with the program it is named after.
units = $(patsubst $(srcdir)/%.in,%,$(wildcard $(foreach program,$(bin_PROGRAMS), \
	$(srcdir)/conf/systemd/$(program).service.in $(srcdir)/conf/systemd/$(program)@.service.in)))
systemdsystemunit_DATA = $(units)
CLEANFILES += $(units)
conf/systemd/%.service: conf/systemd/%.service.in settings.sed
	$(AM_V_GEN)$(fill_in)

dist_sysusers_DATA = conf/systemd/paneld.conf
dist_bashcompletion_DATA = conf/completion/paneld

# bash-completion loads a file by the name of the command.
completion_links = $(filter-out paneld,$(bin_PROGRAMS))
# The administrator's files: installing never replaces one, and uninstalling spares an edited one.
etc_files = paneld/site.cfg default/paneld
EXTRA_DIST += conf/etc

install-data-hook:
	for name in $(completion_links); do \
		ln -sf paneld "$(DESTDIR)$(bashcompletiondir)/$$name" || exit; \
	done
	for file in $(etc_files); do \
		target="$(DESTDIR)$(sysconfdir)/$$file"; \
		test -e "$$target" || test -L "$$target" || { $(MKDIR_P) "$${target%/*}" && \
			$(INSTALL_DATA) "$(srcdir)/conf/etc/$$file" "$$target"; } || exit; \
	done

uninstall-local:
	for name in $(completion_links); do rm -f "$(DESTDIR)$(bashcompletiondir)/$$name"; done
	for file in $(etc_files); do \
		target="$(DESTDIR)$(sysconfdir)/$$file"; \
		if cmp -s "$(srcdir)/conf/etc/$$file" "$$target"; then rm "$$target"; fi; \
	done

include conf/ansible/local.mk
