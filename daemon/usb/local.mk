daemon_libdaemon_a_SOURCES += \
	daemon/usb/attached.c daemon/usb/attached.h \
	daemon/usb/system.c daemon/usb/system.h \
	daemon/usb/usb.h

unit_tests += tests/usb/test_attached tests/usb/test_cancel
if HAVE_UMOCKDEV
e2e_tests += tests/usb/test_system.py
endif
