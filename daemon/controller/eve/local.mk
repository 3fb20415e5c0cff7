daemon_libdaemon_a_SOURCES += \
	daemon/controller/eve/bitmap.c daemon/controller/eve/bitmap.h \
	daemon/controller/eve/chip.c daemon/controller/eve/chip.h \
	daemon/controller/eve/eve.c \
	daemon/controller/eve/video.c daemon/controller/eve/video.h

unit_tests += tests/controller/eve/test_video
