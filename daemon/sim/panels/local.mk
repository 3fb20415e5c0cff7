daemon_libdaemon_a_SOURCES += \
	daemon/sim/panels/catalog.c \
	daemon/sim/panels/dcs_chip.c daemon/sim/panels/dcs_chip.h \
	daemon/sim/panels/dcs_memory.c daemon/sim/panels/dcs_memory.h \
	daemon/sim/panels/dcs_panel.c \
	daemon/sim/panels/dcs_serial.c daemon/sim/panels/dcs_serial.h \
	daemon/sim/panels/dcs_type.c daemon/sim/panels/dcs_type.h \
	daemon/sim/panels/dsi.c daemon/sim/panels/dsi.h \
	daemon/sim/panels/eve_chip.c daemon/sim/panels/eve_chip.h \
	daemon/sim/panels/eve_fifo.c \
	daemon/sim/panels/eve_list.c daemon/sim/panels/eve_list.h \
	daemon/sim/panels/eve_panel.c \
	daemon/sim/panels/model.c daemon/sim/panels/model.h \
	daemon/sim/panels/oled_chip.c daemon/sim/panels/oled_chip.h \
	daemon/sim/panels/oled_panel.c \
	daemon/sim/panels/rgb_panel.c daemon/sim/panels/rgb_panel.h \
	daemon/sim/panels/serial.c daemon/sim/panels/serial.h \
	daemon/sim/panels/ssd2828.c daemon/sim/panels/ssd2828.h \
	daemon/sim/panels/supply.c daemon/sim/panels/supply.h \
	daemon/sim/panels/touch.c daemon/sim/panels/touch.h \
	daemon/sim/panels/touch_chips.c

if HAVE_CMOCKA
tests_libsupport_a_SOURCES += tests/sim/panels/mount.c tests/sim/panels/mount.h
endif

unit_tests += \
	tests/sim/panels/test_dcs_panel \
	tests/sim/panels/test_eve_panel \
	tests/sim/panels/test_oled_panel \
	tests/sim/panels/test_ssd2828 \
	tests/sim/panels/test_touch
