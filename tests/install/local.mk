e2e_tests += tests/install/test_completion.py
extended_tests += tests/install/test_install.py
