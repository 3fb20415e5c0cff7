doc_files = $(call files_below,doc,%.md %.png %.svg %.jpg %.gif)
EXTRA_DIST += $(doc_files)
doc_DATA = README.md

# The manual keeps its folders, so that its links work where it is installed.
install-data-local:
	for file in $(doc_files:$(srcdir)/%=%); do \
		$(MKDIR_P) "$(DESTDIR)$(docdir)/$${file%/*}" && \
		$(INSTALL_DATA) "$(srcdir)/$$file" "$(DESTDIR)$(docdir)/$$file" || exit; \
	done

uninstall-hook:
	for file in $(doc_files:$(srcdir)/%=%); do rm -f "$(DESTDIR)$(docdir)/$$file"; done

e2e_tests += tests/doc/test_links.py
if HAVE_CLIENTS
e2e_tests += tests/doc/test_bring_up.py tests/doc/test_panel_pages.py
endif

include doc/man/local.mk
