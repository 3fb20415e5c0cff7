#ifndef CLIENTS_COMMON_OUTPUT_FILE_H
#define CLIENTS_COMMON_OUTPUT_FILE_H

#include "base/error.h"

/*
 * Replaces a file whole or not at all. "-" is standard output; a pipe or a device is written in
 * place, and a symbolic link is followed.
 */
int output_file_write(const char *path, const void *bytes, size_t size, struct error *error);

/* The system's words for an errno value, under the nearest code. */
int error_from_errno(struct error *error, int number);

#endif
