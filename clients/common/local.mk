clients_libclients_a_SOURCES += \
	clients/common/cli.c clients/common/cli.h \
	clients/common/cli_help.c clients/common/cli_help.h \
	clients/common/dither.c clients/common/dither.h \
	clients/common/feed.c clients/common/feed.h \
	clients/common/fit.c clients/common/fit.h \
	clients/common/font.c clients/common/font.h \
	clients/common/image_file.c clients/common/image_file.h \
	clients/common/image_probe.c clients/common/image_probe.h \
	clients/common/interrupt.c clients/common/interrupt.h \
	clients/common/output_file.c clients/common/output_file.h \
	clients/common/pattern.c clients/common/pattern.h \
	clients/common/pattern_kind.h \
	clients/common/pattern_paint.c \
	clients/common/picture.c clients/common/picture.h \
	clients/common/picture_options.c clients/common/picture_options.h \
	clients/common/remote.c clients/common/remote.h \
	clients/common/report.c clients/common/report.h \
	clients/common/test_card.c \
	clients/common/video_format.c clients/common/video_format.h \
	clients/common/y4m.c clients/common/y4m.h

unit_tests += tests/clients/common/test_fit tests/clients/common/test_pattern \
	tests/clients/common/test_y4m
