EXTRA_DIST += debian/changelog debian/control debian/copyright debian/rules debian/source \
	$(wildcard $(addprefix $(srcdir)/debian/,*.install *.symbols *.postinst *.postrm))
