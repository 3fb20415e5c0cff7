/* The text lines of a YUV4MPEG2 stream. Frames follow them as raw planes. */
#ifndef CLIENTS_COMMON_Y4M_H
#define CLIENTS_COMMON_Y4M_H

#include <stdio.h>

#include "clients/common/video_format.h"

/* Sets all of `format` but its matrix and background. */
int y4m_read_header(FILE *input, struct video_format *format, struct error *error);
/* Returns 1 if video_frame_bytes() of a frame follow, and 0 at the end of the stream. */
int y4m_read_frame_header(FILE *input, struct error *error);

#endif
