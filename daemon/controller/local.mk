daemon_libdaemon_a_SOURCES += \
	daemon/controller/controller.c daemon/controller/controller.h \
	daemon/controller/dcs.c \
	daemon/controller/drivers.h \
	daemon/controller/page_oled.c \
	daemon/controller/touch.h \
	daemon/controller/touch/cst92xx.c \
	daemon/controller/touch/drivers.h \
	daemon/controller/touch/ft3168_cst816.c \
	daemon/controller/touch/tma525b.c \
	daemon/controller/touch/touch.c

unit_tests += \
	tests/controller/test_controller \
	tests/controller/test_costs \
	tests/controller/test_profiles \
	tests/controller/test_touch
if HAVE_CMOCKA
tests_controller_test_controller_SOURCES = tests/controller/test_controller.c $(wire_log_sources)
tests_controller_test_touch_SOURCES = tests/controller/test_touch.c $(wire_log_sources)
endif

include daemon/controller/eve/local.mk
