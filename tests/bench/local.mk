EXTRA_DIST += \
	tests/bench/allocations.c tests/bench/bench.py tests/bench/bus_time.py \
	tests/bench/client.py tests/bench/cpu.py tests/bench/luma_client.py tests/bench/memory.py \
	tests/bench/panels.py tests/bench/report.py tests/bench/scenes.py tests/bench/touch.py
EXTRA_PROGRAMS += tests/bench/virtual
CLEANFILES += tests/bench/virtual$(EXEEXT) tests/bench/allocations.so

tests/bench/allocations.so: tests/bench/allocations.c
	$(AM_V_CCLD)$(MKDIR_P) tests/bench && \
		$(CC) -D_GNU_SOURCE $(WARNING_CFLAGS) $(CFLAGS) -shared -fPIC -o $@ $< -ldl

# `make bench SECTIONS="cpu touch"` runs only those.
.PHONY: bench
bench: paneld$(EXEEXT) panelctl$(EXEEXT) usb-sim$(EXEEXT) libpanel/libpanel-1.la \
		tests/bench/virtual$(EXEEXT) tests/bench/allocations.so
	@$(test_environment) PYTHONPATH='$(abs_top_srcdir)/tests/support' \
		$(PYTHON) -B $(srcdir)/tests/bench/bench.py $(SECTIONS)
include tests/bench/burnin.mk
