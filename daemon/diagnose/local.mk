daemon_libdaemon_a_SOURCES += \
	daemon/diagnose/doctor.c daemon/diagnose/doctor.h \
	daemon/diagnose/doctor_chip.c \
	daemon/diagnose/doctor_wires.c \
	daemon/diagnose/findings.c daemon/diagnose/findings.h \
	daemon/diagnose/probing.c daemon/diagnose/probing.h \
	daemon/diagnose/query.c daemon/diagnose/query.h \
	daemon/diagnose/raw_access.c daemon/diagnose/raw_access.h

unit_tests += \
	tests/diagnose/test_doctor \
	tests/diagnose/test_raw_access
