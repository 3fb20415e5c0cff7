EXTRA_DIST += \
	tests/benchmarks/allocations.c tests/benchmarks/bench.py tests/benchmarks/bus_time.py \
	tests/benchmarks/client.py tests/benchmarks/cpu.py tests/benchmarks/luma_client.py \
	tests/benchmarks/memory.py \
	tests/benchmarks/panels.py tests/benchmarks/report.py tests/benchmarks/scenes.py \
	tests/benchmarks/touch.py
EXTRA_PROGRAMS += tests/benchmarks/virtual
CLEANFILES += tests/benchmarks/virtual$(EXEEXT) tests/benchmarks/allocations.so

tests/benchmarks/allocations.so: tests/benchmarks/allocations.c
	$(AM_V_CCLD)$(MKDIR_P) tests/benchmarks && \
		$(CC) -D_GNU_SOURCE $(WARNING_CFLAGS) $(CFLAGS) -shared -fPIC -o $@ $< -ldl

# `make bench SECTIONS="cpu touch"` runs only those.
.PHONY: bench
bench: paneld$(EXEEXT) panelctl$(EXEEXT) usb-sim$(EXEEXT) libpanel/libpanel-1.la \
		tests/benchmarks/virtual$(EXEEXT) tests/benchmarks/allocations.so
	@$(test_environment) PYTHONPATH='$(abs_top_srcdir)/tests/support' \
		$(PYTHON) -B $(srcdir)/tests/benchmarks/bench.py $(SECTIONS)
include tests/benchmarks/burnin.mk
