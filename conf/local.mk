profilesdir = $(pkgdatadir)/profiles
dist_profiles_DATA = $(wildcard $(srcdir)/conf/profiles/*.cfg)

sitesdir = $(pkgdatadir)/sites
dist_sites_DATA = $(wildcard $(srcdir)/conf/sites/*.cfg)
