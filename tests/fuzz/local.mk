EXTRA_DIST += tests/fuzz/inputs tests/fuzz/words tests/fuzz/uncovered.txt tests/fuzz/run.sh

if HAVE_CLIENTS
if HAVE_CMOCKA
fuzz_sources = tests/fuzz/fuzz.h tests/fuzz/fuzz.c tests/fuzz/script.h tests/fuzz/script.c \
	tests/fuzz/import.c tests/fuzz/journal.c tests/fuzz/library.c tests/fuzz/profile.c \
	tests/fuzz/server.c tests/fuzz/video.c
fuzz_ldflags = $(AM_LDFLAGS) -Wl,--wrap=poll,--wrap=text_read_file
fuzz_libs = clients/panel-import/libimport.a clients/libburnin.a $(LDADD)

unit_tests += tests/fuzz/test_inputs
tests_fuzz_test_inputs_SOURCES = tests/fuzz/test_inputs.c $(fuzz_sources)
tests_fuzz_test_inputs_LDFLAGS = $(fuzz_ldflags)
tests_fuzz_test_inputs_LDADD = $(fuzz_libs)

if FUZZING
EXTRA_PROGRAMS += tests/fuzz/fuzzer
CLEANFILES += tests/fuzz/fuzzer$(EXEEXT)
tests_fuzz_fuzzer_SOURCES = tests/fuzz/fuzzer.c $(fuzz_sources)
tests_fuzz_fuzzer_LDFLAGS = $(fuzz_ldflags) -fsanitize=fuzzer
tests_fuzz_fuzzer_LDADD = $(fuzz_libs)
endif
endif
endif

fuzz_targets = server library profile video import journal
FUZZ_SECONDS = 600

.PHONY: check-fuzz
check-fuzz: $(fuzz_targets:%=check-fuzz-%)

if FUZZING
check-fuzz-%: tests/fuzz/fuzzer$(EXEEXT)
	@$(test_environment) $(srcdir)/tests/fuzz/run.sh $*

fuzz-%: tests/fuzz/fuzzer$(EXEEXT)
	@$(test_environment) $(srcdir)/tests/fuzz/run.sh $* $(FUZZ_SECONDS)
else
check-fuzz-% fuzz-%:
	@echo "$@ needs a build configured with CC=clang --enable-fuzzing" >&2; exit 1
endif
