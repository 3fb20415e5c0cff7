# All but main(), for the tests too.
noinst_LIBRARIES += clients/panel-import/libimport.a
clients_panel_import_libimport_a_SOURCES = \
	clients/panel-import/assemble.c \
	clients/panel-import/call_names.c clients/panel-import/call_names.h \
	clients/panel-import/calls.c \
	clients/panel-import/export.c clients/panel-import/export.h \
	clients/panel-import/expression.c \
	clients/panel-import/firmware.c \
	clients/panel-import/import.c clients/panel-import/import.h \
	clients/panel-import/leftover.c \
	clients/panel-import/lexer.c \
	clients/panel-import/lines.c \
	clients/panel-import/ops.c \
	clients/panel-import/options.c clients/panel-import/options.h \
	clients/panel-import/packets.c \
	clients/panel-import/page_oled.c \
	clients/panel-import/parser.h \
	clients/panel-import/preprocess.c \
	clients/panel-import/profile_steps.c clients/panel-import/profile_steps.h \
	clients/panel-import/python.c \
	clients/panel-import/quote.c clients/panel-import/quote.h \
	clients/panel-import/remarks.c \
	clients/panel-import/result.c \
	clients/panel-import/scan.c \
	clients/panel-import/sections.c \
	clients/panel-import/starter.h \
	clients/panel-import/starter_infer.c \
	clients/panel-import/starter_write.c \
	clients/panel-import/stream.c clients/panel-import/stream.h \
	clients/panel-import/tables.c \
	clients/panel-import/tokens.c

bin_PROGRAMS += panel-import
panel_import_SOURCES = clients/panel-import/main.c
panel_import_LDADD = clients/panel-import/libimport.a $(client_libs_with_sites)

unit_tests += tests/clients/panel-import/test_notations tests/clients/panel-import/test_text
import_test_sources = tests/clients/panel-import/examples.h \
	tests/clients/panel-import/fixture.c tests/clients/panel-import/fixture.h
tests_clients_panel_import_test_notations_SOURCES = \
	tests/clients/panel-import/test_notations.c $(import_test_sources)
tests_clients_panel_import_test_notations_LDADD = clients/panel-import/libimport.a $(LDADD)
tests_clients_panel_import_test_text_SOURCES = tests/clients/panel-import/test_text.c \
	$(import_test_sources)
tests_clients_panel_import_test_text_LDADD = clients/panel-import/libimport.a $(LDADD)
e2e_tests += tests/clients/panel-import/test_import.py
EXTRA_DIST += tests/clients/panel-import/worst_cases.py
