daemon_libdaemon_a_SOURCES += \
	daemon/usb/attached.c daemon/usb/attached.h \
	daemon/usb/system.c daemon/usb/system.h \
	daemon/usb/usb.h

unit_tests += tests/usb/test_attached
