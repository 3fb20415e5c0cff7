daemon_libdaemon_a_SOURCES += \
	daemon/base/clock.c daemon/base/clock.h \
	daemon/base/error.c daemon/base/error.h \
	daemon/base/image.h daemon/base/rect.h \
	daemon/base/log.c daemon/base/log.h \
	daemon/base/util.h
