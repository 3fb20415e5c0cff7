/* The one picture format that browsers show and that needs no encoder. */
#ifndef SERVER_HTTP_BMP_H
#define SERVER_HTTP_BMP_H

#include <event2/buffer.h>
#include <stdbool.h>
#include <stdint.h>

/* Appends packed RGB888 as a file. False if out of memory. */
bool bmp_write(struct evbuffer *out, const uint8_t *rgb, int width, int height);

#endif
