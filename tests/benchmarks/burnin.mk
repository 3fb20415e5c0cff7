EXTRA_DIST += tests/benchmarks/burnin.py

# `make bench-burnin SECTIONS=dwells` runs only that. It needs GNU time.
.PHONY: bench-burnin
bench-burnin: paneld$(EXEEXT) panelctl$(EXEEXT) panel-burnin$(EXEEXT)
	@$(test_environment) PYTHONPATH='$(abs_top_srcdir)/tests/support' \
		$(PYTHON) -B $(srcdir)/tests/benchmarks/burnin.py $(SECTIONS)
