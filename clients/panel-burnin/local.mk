# All but main(), for the tests to link as well.
noinst_LIBRARIES += clients/libburnin.a
clients_libburnin_a_SOURCES = \
	clients/panel-burnin/action.c clients/panel-burnin/action.h \
	clients/panel-burnin/command_report.c \
	clients/panel-burnin/command_resume.c \
	clients/panel-burnin/command_run.c \
	clients/panel-burnin/commands.h \
	clients/panel-burnin/environment.c clients/panel-burnin/environment.h \
	clients/panel-burnin/fields.h \
	clients/panel-burnin/inspection.c clients/panel-burnin/inspection.h \
	clients/panel-burnin/journal.c clients/panel-burnin/journal.h \
	clients/panel-burnin/journal_line.c clients/panel-burnin/journal_line.h \
	clients/panel-burnin/judgement.c clients/panel-burnin/judgement.h \
	clients/panel-burnin/measure.c clients/panel-burnin/measure.h \
	clients/panel-burnin/meter.c clients/panel-burnin/meter.h \
	clients/panel-burnin/meter_choice.c clients/panel-burnin/meter_choice.h \
	clients/panel-burnin/optical_limits.c clients/panel-burnin/optical_limits.h \
	clients/panel-burnin/optics.c clients/panel-burnin/optics.h \
	clients/panel-burnin/outside.c clients/panel-burnin/outside.h \
	clients/panel-burnin/recipe.c clients/panel-burnin/recipe.h \
	clients/panel-burnin/record.c clients/panel-burnin/record.h \
	clients/panel-burnin/render.c clients/panel-burnin/render.h \
	clients/panel-burnin/render_csv.c \
	clients/panel-burnin/render_html.c \
	clients/panel-burnin/render_junit.c \
	clients/panel-burnin/render_plots.c \
	clients/panel-burnin/roster.c clients/panel-burnin/roster.h \
	clients/panel-burnin/run.c clients/panel-burnin/run.h \
	clients/panel-burnin/run_folder.c clients/panel-burnin/run_folder.h \
	clients/panel-burnin/schedule.c clients/panel-burnin/schedule.h \
	clients/panel-burnin/session.c clients/panel-burnin/session.h \
	clients/panel-burnin/sim_meter.c \
	clients/panel-burnin/stage.c clients/panel-burnin/stage.h \
	clients/panel-burnin/summary.c clients/panel-burnin/summary.h \
	clients/panel-burnin/timeline.c clients/panel-burnin/timeline.h \
	clients/panel-burnin/unit.c clients/panel-burnin/unit.h \
	clients/panel-burnin/verdict.c clients/panel-burnin/verdict.h \
	clients/panel-burnin/wording.c clients/panel-burnin/wording.h \
	clients/panel-burnin/worker.c clients/panel-burnin/worker.h \
	daemon/frame/orientation.c

bin_PROGRAMS += panel-burnin
panel_burnin_SOURCES = clients/panel-burnin/main.c
panel_burnin_LDADD = clients/libburnin.a $(client_libs_with_documents)

unit_tests += tests/clients/panel-burnin/test_journal \
	tests/clients/panel-burnin/test_optics tests/clients/panel-burnin/test_recipe \
	tests/clients/panel-burnin/test_verdicts
tests_clients_panel_burnin_test_journal_LDADD = clients/libburnin.a $(LDADD)
tests_clients_panel_burnin_test_optics_LDADD = clients/libburnin.a $(LDADD)
tests_clients_panel_burnin_test_recipe_LDADD = clients/libburnin.a $(LDADD)
tests_clients_panel_burnin_test_verdicts_LDADD = clients/libburnin.a $(LDADD)
tests_clients_panel_burnin_test_verdicts_LDFLAGS = $(AM_LDFLAGS) \
	-Wl,--wrap=malloc,--wrap=calloc

e2e_tests += tests/clients/panel-burnin/test_run.py \
	tests/clients/panel-burnin/test_resume.py tests/clients/panel-burnin/test_report.py
extended_tests += tests/clients/panel-burnin/test_shipped_recipes.py
EXTRA_DIST += tests/clients/panel-burnin/burnin.py
