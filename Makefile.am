# One non-recursive build. Each folder's local.mk adds its sources and its tests to the lists below.
ACLOCAL_AMFLAGS = -I m4

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir) -I$(top_srcdir)/daemon \
	-DPANELD_DATADIR='"$(pkgdatadir)"' -DPANELD_SYSCONFDIR='"$(sysconfdir)"' \
	$(patsubst -I%,-isystem %,$(DAEMON_CFLAGS) $(CLIENTS_CFLAGS) $(LIBEDIT_CFLAGS) $(X11_CFLAGS) \
		$(CAIRO_CFLAGS) $(SYSTEMD_CFLAGS) $(CMOCKA_CFLAGS) $(UMOCKDEV_CFLAGS))
AM_CFLAGS = -std=c11 -pthread $(WARNING_CFLAGS) $(SANITIZER_CFLAGS)
AM_LDFLAGS = -Wl,--as-needed

bin_PROGRAMS =
noinst_PROGRAMS =
check_PROGRAMS =
EXTRA_PROGRAMS =
lib_LTLIBRARIES =
noinst_LTLIBRARIES =
check_LIBRARIES =
EXTRA_DIST = README.md quickstart .ci .clang-format .clang-tidy .flake8 .gitignore
CLEANFILES = settings.sed

# $(call files_below,FOLDER,PATTERNS): the source files that match, at any depth.
files_below = $(foreach entry,$(wildcard $(srcdir)/$(1)/*),$(filter $(2),$(entry)) \
	$(call files_below,$(1)/$(notdir $(entry)),$(2)))

# Fills in the *.in files. It is rewritten only when a value changes, as by `make install
# prefix=DIR`, and whatever has a folder built in depends on it.
settings = prefix bindir libdir includedir sysconfdir pkgdatadir docdir VERSION \
	service_type watchdog_s
print_settings = printf '%s\n' $(foreach name,$(settings),'s|@$(name)[@]|$($(name))|g')
fill_in = $(MKDIR_P) $(@D) && $(SED) -f settings.sed $< >$@.tmp && mv $@.tmp $@

.PHONY: always
settings.sed: always
	@$(print_settings) | cmp -s - $@ || $(print_settings) >$@
daemon/base/data.$(OBJEXT): settings.sed

# libbase.a is for every program. libdaemon.a is the rest of the daemon but main().
noinst_LIBRARIES = daemon/libbase.a daemon/libdaemon.a
daemon_libdaemon_a_SOURCES =
daemon_libs = daemon/libdaemon.a daemon/libbase.a $(libpanel_link) $(DAEMON_LIBS) -lm

if HAVE_CMOCKA
# Helpers for the unit tests.
test_support = tests/libsupport.a
check_LIBRARIES += tests/libsupport.a
tests_libsupport_a_SOURCES = tests/support/test.c tests/support/test.h
endif

# cmocka programs, and pytest files that run the built programs.
unit_tests =
e2e_tests =
# pytest files that need big outside tools or much time: `make check-extended`.
extended_tests =

include libpanel/local.mk
include daemon/base/local.mk
include daemon/usb/local.mk
include daemon/bridge/local.mk
include daemon/link/local.mk
include daemon/controller/local.mk
include daemon/frame/local.mk
include daemon/config/local.mk
include daemon/sim/local.mk
include daemon/trace/local.mk
include daemon/update/local.mk
include daemon/panel/local.mk
include daemon/diagnose/local.mk
include daemon/rack/local.mk
include daemon/server/local.mk
include daemon/local.mk
include clients/local.mk
include conf/local.mk
include udev/local.mk
include doc/local.mk
include debian/local.mk
include tests/local.mk
