unit_tests += tests/contracts/test_stored_formats
if HAVE_CLIENTS
e2e_tests += tests/contracts/test_command_lines.py tests/contracts/test_outputs.py
endif
EXTRA_DIST += $(call files_below,tests/contracts,%.txt %.cfg %.json %.jsonl)
