daemon_libdaemon_a_SOURCES += \
	daemon/frame/canvas.c daemon/frame/canvas.h \
	daemon/frame/convert.c daemon/frame/convert.h daemon/frame/convert_vector.c \
	daemon/frame/damage.c daemon/frame/damage.h \
	daemon/frame/orientation.c daemon/frame/orientation.h \
	daemon/frame/plan.c daemon/frame/plan.h

unit_tests += tests/frame/test_canvas tests/frame/test_convert tests/frame/test_plan
