# Unit tests take these by default. The archives yield only the objects a test refers to.
LDADD = $(test_support) $(client_libs) $(daemon_libs) $(SYSTEMD_LIBS) $(CMOCKA_LIBS)

e2e_tests += tests/test_count.py tests/test_layers.py
EXTRA_DIST += tests/allowed-skips.txt

TESTS =
if HAVE_CMOCKA
check_PROGRAMS += $(unit_tests)
TESTS += $(unit_tests)
endif
if HAVE_PYTEST
TESTS += $(e2e_tests)
endif

# Tests mostly wait for a simulated wire, so they run side by side unless -j says otherwise.
AM_MAKEFLAGS = $(if $(filter check%,$(MAKECMDGOALS)),$(if $(filter -j%,$(MAKEFLAGS)),,-j3))

TEST_EXTENSIONS = .py
PY_LOG_COMPILER = $(PYTHON) -B -m pytest -p no:cacheprovider -q -rs
test_environment = PANELD_SRCDIR='$(abs_top_srcdir)' PANELD_BUILDDIR='$(abs_top_builddir)' \
	PANELD_SANITIZERS='$(SANITIZERS)' PANELD_DATA_DIR='$(abs_top_srcdir)/conf'
AM_TESTS_ENVIRONMENT = export $(test_environment);

EXTRA_DIST += $(call files_below,tests,%.py %.sh)

.PHONY: check-extended
check-extended:
	$(MAKE) check TESTS='$(slowest_tests) $(extended_tests)' TEST_SUITE_LOG=test-extended.log

.PHONY: lint
lint:
	$(srcdir)/tests/lint.sh $(DEFS) -I$(abs_top_builddir) \
		$(subst -I$(top_srcdir),-I$(abs_top_srcdir),$(AM_CPPFLAGS)) -std=c11 $(WARNING_CFLAGS)

include tests/usb-sim/local.mk
include tests/install/local.mk
include tests/faults/local.mk
include tests/benchmarks/local.mk
include tests/fuzz/local.mk
include tests/contracts/local.mk
