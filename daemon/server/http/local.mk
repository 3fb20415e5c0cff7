daemon_libdaemon_a_SOURCES += \
	daemon/server/http/address.h daemon/server/http/address.c \
	daemon/server/http/bmp.h daemon/server/http/bmp.c \
	daemon/server/http/picture_cache.h daemon/server/http/picture_cache.c \
	daemon/server/http/gate.h daemon/server/http/gate.c \
	daemon/server/http/http.h daemon/server/http/http.c \
	daemon/server/http/metrics.h daemon/server/http/metrics.c \
	daemon/server/http/page.h

# The page is built into the daemon, so that the two always match.
page_files = daemon/server/http/page/wall.html daemon/server/http/page/wall.css \
	daemon/server/http/page/wall.js
nodist_daemon_libdaemon_a_SOURCES = daemon/server/http/page.c
EXTRA_DIST += $(page_files)
CLEANFILES += daemon/server/http/page.c

daemon/server/http/page.c: $(page_files)
	$(AM_V_GEN)$(MKDIR_P) $(@D) && { \
		echo '#include "server/http/page.h"'; \
		for file in $^; do \
			echo "const char page_$$(basename "$$file" | tr . _)[] ="; \
			od -An -v -to1 "$$file" | sed 's/ /\\/g; s/.*/"&"/'; \
			echo ';'; \
		done; } >$@.tmp && mv $@.tmp $@

unit_tests += tests/server/http/test_address tests/server/http/test_http
tests_server_http_test_http_LDFLAGS = $(AM_LDFLAGS) -Wl,--wrap=malloc,--wrap=calloc
e2e_tests += tests/server/http/test_routes.py
if HAVE_UMOCKDEV
e2e_tests += tests/server/http/test_real_panel.py
endif
extended_tests += tests/server/http/test_wall_tools.py
