# Man pages are made from --help and from the manual. A tarball brings them along in
# doc/man/ready, for builds that lack help2man or lowdown.
program_pages = $(bin_PROGRAMS:%=doc/man/%.1)
manual_pages = doc/man/libpanel.3 doc/man/paneld-site.5 doc/man/paneld-profile.5 \
	doc/man/paneld-recipe.5 doc/man/paneld-protocol.7

doc/man/libpanel.3: doc/library.md libpanel/panel.h
doc/man/libpanel.3: summary = client library of the display panel daemon
doc/man/paneld-site.5: doc/site-file.md
doc/man/paneld-site.5: summary = the file that names bridges, panels and their wiring
doc/man/paneld-profile.5: doc/profiles.md
doc/man/paneld-profile.5: summary = the file that describes a display panel
doc/man/paneld-recipe.5: doc/recipes.md
doc/man/paneld-recipe.5: summary = the file that describes a burn-in run
doc/man/paneld-protocol.7: doc/protocol.md
doc/man/paneld-protocol.7: summary = the messages between paneld and its clients

only_ready = $(patsubst $(srcdir)/doc/man/ready/%,doc/man/%, \
	$(wildcard $(addprefix $(srcdir)/doc/man/ready/,$(notdir $(1)))))
make_page = $(MKDIR_P) $(@D) && HELP2MAN='$(HELP2MAN)' LOWDOWN='$(LOWDOWN)' VERSION='$(VERSION)' \
	MAN_PAGES='$(notdir $(program_pages) $(manual_pages))' \
	$(srcdir)/doc/man/make-page.sh

man_pages =
if HAVE_HELP2MAN
man_pages += $(program_pages)
$(program_pages): doc/man/%.1: % doc/man/make-page.sh doc/man/common.h2m
	$(AM_V_GEN)$(make_page) from-help ./$< >$@.tmp && mv $@.tmp $@
else
man_pages += $(call only_ready,$(program_pages))
endif

if HAVE_LOWDOWN
man_pages += $(manual_pages)
$(manual_pages): doc/man/make-page.sh doc/man/prepare.awk
	$(AM_V_GEN)$(make_page) from-manual $(@F) '$(summary)' $(filter %.md,$^) $(filter %.h,$^) \
		>$@.tmp && mv $@.tmp $@
else
man_pages += $(call only_ready,$(manual_pages))
endif

doc/man/%: doc/man/ready/%
	$(AM_V_GEN)$(MKDIR_P) $(@D) && cat $< >$@

man1_MANS = $(filter %.1,$(man_pages))
man3_MANS = $(filter %.3,$(man_pages))
man5_MANS = $(filter %.5,$(man_pages))
man7_MANS = $(filter %.7,$(man_pages))
all-local: $(man_pages)
CLEANFILES += $(man_pages)
EXTRA_DIST += doc/man/make-page.sh doc/man/prepare.awk doc/man/common.h2m

pages_left_out = $(filter-out $(man_pages),$(program_pages) $(manual_pages))
dist-hook: $(man_pages)
	$(if $(pages_left_out),@echo "warning: without help2man or lowdown the tarball lacks" \
		$(notdir $(pages_left_out)) >&2)
	$(if $(man_pages),$(MKDIR_P) $(distdir)/doc/man/ready && \
		cp $(man_pages) $(distdir)/doc/man/ready)
