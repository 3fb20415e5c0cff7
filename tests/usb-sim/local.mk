if HAVE_UMOCKDEV
check_PROGRAMS += usb-sim
usb_sim_SOURCES = \
	tests/usb-sim/bench.c tests/usb-sim/bench.h \
	tests/usb-sim/descriptors.c \
	tests/usb-sim/gadget.c tests/usb-sim/gadget.h \
	tests/usb-sim/main.c \
	tests/usb-sim/usbfs.c
usb_sim_LDADD = $(daemon_libs) $(UMOCKDEV_LIBS)
e2e_tests += $(usb_sim_tests)
extended_tests += $(usb_sim_extended_tests)
endif

usb_sim_tests = tests/usb-sim/test_outside_clients.py tests/usb-sim/test_paneld.py
usb_sim_extended_tests = \
	tests/usb-sim/test_doctor_on_usb.py \
	tests/usb-sim/test_bridges_come_and_go.py \
	tests/usb-sim/test_spoilt_profiles.py
