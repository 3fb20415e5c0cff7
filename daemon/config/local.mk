daemon_libdaemon_a_SOURCES += \
	daemon/config/bridges.c \
	daemon/config/default_pins.c \
	daemon/config/document.c \
	daemon/config/document.h \
	daemon/config/events.c \
	daemon/config/events.h \
	daemon/config/fingerprint.c \
	daemon/config/guard.c \
	daemon/config/guard.h \
	daemon/config/link_settings.c \
	daemon/config/load.h \
	daemon/config/panel_settings.c \
	daemon/config/pin_names.c \
	daemon/config/pin_names.h \
	daemon/config/pin_plan.c \
	daemon/config/pin_plan.h \
	daemon/config/place.h \
	daemon/config/profile.c \
	daemon/config/proof.c \
	daemon/config/proof.h \
	daemon/config/reader.c \
	daemon/config/report.c \
	daemon/config/report.h \
	daemon/config/rules.c \
	daemon/config/sequences.c \
	daemon/config/signals.c \
	daemon/config/site.c \
	daemon/config/site.h \
	daemon/config/step.c \
	daemon/config/step.h \
	daemon/config/step_text.h \
	daemon/config/tidy.c \
	daemon/config/tidy.h \
	daemon/config/video_settings.c \
	daemon/config/wiring.c \
	daemon/config/wiring.h \
	daemon/config/wiring_print.c

if HAVE_CMOCKA
tests_libsupport_a_SOURCES += tests/config/fixture.c tests/config/fixture.h
endif
unit_tests += \
	tests/config/test_document \
	tests/config/test_guard \
	tests/config/test_older_files \
	tests/config/test_pin_plan \
	tests/config/test_profile \
	tests/config/test_proof \
	tests/config/test_report \
	tests/config/test_sequences \
	tests/config/test_site \
	tests/config/test_step \
	tests/config/test_typed_steps \
	tests/config/test_wiring
