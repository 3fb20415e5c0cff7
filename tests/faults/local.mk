unit_tests += tests/faults/test_allocations tests/faults/test_soak tests/faults/test_usb_faults
unit_tests += tests/faults/test_mix
if HAVE_CMOCKA
# First, so that the other tests run beside it.
slowest_tests = tests/faults/test_every_transfer.py
endif
tests_faults_test_mix_SOURCES = tests/faults/test_mix.c tests/faults/mix.h tests/faults/mix_claims.c \
	tests/faults/mix_sites.h
tests_faults_test_allocations_LDFLAGS = $(AM_LDFLAGS) \
	-Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=strdup

# The same tests at full length: every transfer, and 1,000 random faults.
.PHONY: check-faults
check-faults: tests/faults/test_soak$(EXEEXT) tests/faults/test_usb_faults$(EXEEXT)
	$(test_environment) PANELD_FAULTS_PER_KIND=100000 tests/faults/test_usb_faults
	$(test_environment) PANELD_SOAK_FAULTS=1000 tests/faults/test_soak

# For a build with ThreadSanitizer.
.PHONY: check-threads
check-threads: tests/faults/test_soak$(EXEEXT)
	$(test_environment) tests/faults/test_soak

# And 5,000 random mixes of requests, faults and reloads.
.PHONY: check-mix
check-mix: tests/faults/test_mix$(EXEEXT)
	$(test_environment) PANELD_MIX_RUNS=5000 tests/faults/test_mix
