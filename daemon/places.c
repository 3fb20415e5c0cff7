#include "places.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "libpanel/transport.h"

const char *places_default_socket(char room[PATH_MAX])
{
	const char *chosen = proto_chosen_socket();

	if (chosen)
		return chosen;
	return proto_user_socket(room, PATH_MAX) ? room : PROTO_SYSTEM_SOCKET;
}

static bool below_variable(const char *variable, const char *rest, char path[PATH_MAX])
{
	const char *folder = getenv(variable);

	return folder && *folder && snprintf(path, PATH_MAX, "%s%s", folder, rest) < PATH_MAX;
}

const char *places_default_state_dir(char room[PATH_MAX])
{
	if (below_variable("STATE_DIRECTORY", "", room) ||
	    below_variable("XDG_STATE_HOME", "/paneld", room) ||
	    below_variable("HOME", "/.local/state/paneld", room))
		return room;
	return NULL;
}

/* Returns 0 or an errno. */
static int make_folders(const char *path)
{
	char partial[PATH_MAX];

	/* With the last slash, a file of that name fails the test for access. */
	if (snprintf(partial, sizeof(partial), "%s/", path) >= (int)sizeof(partial))
		return ENAMETOOLONG;
	for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
		*slash = '\0';
		if (mkdir(partial, 0750) < 0 && errno != EEXIST)
			return errno;
		*slash = '/';
	}
	return access(partial, W_OK | X_OK) == 0 ? 0 : errno;
}

int places_prepare_state_dir(const char *path, struct error *error)
{
	int number = make_folders(path);

	if (number == 0)
		return 0;
	return error_set(error, PNL_ERROR_FAILED,
			 "cannot keep state in %s: %s; choose another place with --state-dir", path,
			 strerror(number));
}
