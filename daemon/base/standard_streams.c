#include "base/standard_streams.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

int standard_streams_reserve(struct error *error)
{
	for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++) {
		int wrong_direction = fd == STDIN_FILENO ? O_WRONLY : O_RDONLY;

		/* open() gives the lowest free number, which is this one. */
		if (fcntl(fd, F_GETFD) < 0 && open("/dev/null", wrong_direction) < 0)
			return error_set(error, PNL_ERROR_FAILED,
					 "descriptor %d is closed, and /dev/null cannot take its "
					 "place: %s; start the program with it open",
					 fd, strerror(errno));
	}
	return 0;
}
