/* A profile's video mode as EVE registers, held against the panel's timing table. */
#ifndef CONTROLLER_EVE_VIDEO_H
#define CONTROLLER_EVE_VIDEO_H

#include "controller/controller.h"
#include "controller/eve/chip.h"

/* Judges the mode that the chip would really make. */
int eve_video_check(const struct controller_config *config, struct error *error);
uint64_t eve_video_frame_ns(const struct video_settings *video);

/* Fails if the chip has lost its pixel clock. Passes where nothing can be read. */
int eve_video_confirm(struct eve_chip *chip, const struct video_settings *video,
		      struct error *error);

/* These only queue. */
void eve_video_configure(struct eve_chip *chip, const struct controller_config *config);
void eve_video_start(struct eve_chip *chip, const struct video_settings *video);
void eve_video_stop(struct eve_chip *chip);

#endif
