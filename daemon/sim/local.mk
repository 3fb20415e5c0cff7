daemon_libdaemon_a_SOURCES += \
	daemon/base/vcd.c daemon/base/vcd.h \
	daemon/sim/board.c daemon/sim/board.h \
	daemon/sim/commands.c \
	daemon/sim/faults.c \
	daemon/sim/flash.c \
	daemon/sim/host.c \
	daemon/sim/i2c.c daemon/sim/i2c.h \
	daemon/sim/part.h \
	daemon/sim/pins.c \
	daemon/sim/port.c daemon/sim/port.h \
	daemon/sim/record.c \
	daemon/sim/sim.h \
	daemon/sim/spi.c \
	daemon/sim/violations.c \
	daemon/sim/bridges/ch341a.c \
	daemon/sim/bridges/ch347.c \
	daemon/sim/bridges/chip.c daemon/sim/bridges/chip.h \
	daemon/sim/bridges/i2c_master.c daemon/sim/bridges/i2c_master.h \
	daemon/sim/bridges/mcp2221a.c \
	daemon/sim/bridges/mpsse.c daemon/sim/bridges/mpsse.h \
	daemon/sim/bridges/mpsse_engine.c \
	daemon/sim/bridges/mpsse_replies.c \
	daemon/sim/bridges/mpsse_shift.c \
	daemon/sim/bridges/packets.c daemon/sim/bridges/packets.h \
	daemon/sim/bridges/wch_i2c.c daemon/sim/bridges/wch_i2c.h

if HAVE_CMOCKA
tests_libsupport_a_SOURCES += tests/support/probe.c tests/support/probe.h
endif
unit_tests += \
	tests/base/test_vcd \
	tests/sim/test_board \
	tests/sim/test_i2c \
	tests/sim/test_port \
	tests/sim/bridges/test_ch341a \
	tests/sim/bridges/test_ch347 \
	tests/sim/bridges/test_mcp2221a \
	tests/sim/bridges/test_mpsse

include daemon/sim/panels/local.mk
