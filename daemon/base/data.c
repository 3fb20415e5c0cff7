#include "base/data.h"

#include <dirent.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/hint.h"

#define SUFFIX ".cfg"
#define SUFFIX_BYTES (sizeof(SUFFIX) - 1)

/* Returns true to end the search. */
typedef bool visit_fn(const char *path, const char *name, void *context);

static bool join(char path[PATH_MAX], const char *folder, const char *name)
{
	return snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX;
}

static bool has_suffix(const char *name)
{
	size_t length = strlen(name);

	return length > SUFFIX_BYTES && strcasecmp(name + length - SUFFIX_BYTES, SUFFIX) == 0;
}

/* The data of a source tree that the program was built in, or of a prefix that was moved. */
static bool folder_beside_program(char folder[PATH_MAX])
{
	static const struct {
		const char *sign, *data;
	} layouts[] = { { "conf/local.mk", "conf" }, { "share/paneld", "share/paneld" } };
	char above[PATH_MAX] = "", *slash;

	if (readlink("/proc/self/exe", above, sizeof(above) - 1) < 0)
		return false;
	for (int level = 0; level < 3 && (slash = strrchr(above, '/')); level++) {
		*slash = '\0';
		for (size_t i = 0; i < ARRAY_LENGTH(layouts); i++)
			if (join(folder, above, layouts[i].sign) && access(folder, F_OK) == 0)
				return join(folder, above, layouts[i].data);
	}
	return false;
}

static bool visit_folder(const char *root, const char *kind, visit_fn *visit, void *context)
{
	char folder[PATH_MAX], path[PATH_MAX], name[NAME_MAX + 1];
	DIR *entries = root && *root && join(folder, root, kind) ? opendir(folder) : NULL;
	const struct dirent *entry;
	bool done = false;

	if (!entries)
		return false;
	while (!done && (entry = readdir(entries))) {
		if (entry->d_name[0] == '.' || !has_suffix(entry->d_name) ||
		    !join(path, folder, entry->d_name))
			continue;
		snprintf(name, sizeof(name), "%s", entry->d_name);
		name[strlen(name) - SUFFIX_BYTES] = '\0';
		done = visit(path, name, context);
	}
	closedir(entries);
	return done;
}

static bool visit_all(const char *kind, visit_fn *visit, void *context)
{
	char beside[PATH_MAX];
	const char *roots[] = { getenv("PANELD_DATA_DIR"), PANELD_SYSCONFDIR "/paneld",
				folder_beside_program(beside) ? beside : NULL, PANELD_DATADIR };

	for (size_t i = 0; i < ARRAY_LENGTH(roots); i++)
		if (visit_folder(roots[i], kind, visit, context))
			return true;
	return false;
}

struct listing {
	char **names;
	size_t count;
};

static bool add_name(const char *path, const char *name, void *context)
{
	struct listing *listing = context;
	char **names;

	(void)path;
	if (word_index(name, (const char *const *)listing->names) >= 0)
		return false;
	names = realloc(listing->names, (listing->count + 2) * sizeof(*names));
	if (!names)
		return true;
	listing->names = names;
	names[listing->count + 1] = NULL;
	names[listing->count] = strdup(name);
	return !names[listing->count++];
}

static int compare_names(const void *a, const void *b)
{
	return strcmp(*(char *const *)a, *(char *const *)b);
}

char **data_list(const char *kind)
{
	struct listing listing = { .names = calloc(1, sizeof(*listing.names)) };

	if (!listing.names || visit_all(kind, add_name, &listing)) {
		data_list_free(listing.names);
		return NULL;
	}
	qsort(listing.names, listing.count, sizeof(*listing.names), compare_names);
	return listing.names;
}

void data_list_free(char **names)
{
	for (size_t i = 0; names && names[i]; i++)
		free(names[i]);
	free(names);
}

struct search {
	const char *name, *except;
	char *path;
};

static bool same_file(const char *a, const char *b)
{
	struct stat first, second;

	return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
	       first.st_ino == second.st_ino;
}

static bool match_name(const char *path, const char *name, void *context)
{
	struct search *search = context;

	if (strcasecmp(name, search->name) != 0 ||
	    (search->except && same_file(path, search->except)))
		return false;
	snprintf(search->path, PATH_MAX, "%s", path);
	return true;
}

static int not_installed(const char *kind, const char *name, struct error *error)
{
	char **names = data_list(kind);
	struct hint hint;

	if (!names)
		return error_no_memory(error);
	error_format(error, PNL_ERROR_NOT_FOUND,
		     "\"%.64s\" is not among the installed %s (a file of your own is named like "
		     "\"./mine.cfg\"); %s",
		     name, kind,
		     names[0] ? hint_among(&hint, name, (const char *const *)names)
			      : "none are in " PANELD_DATADIR ", so set PANELD_DATA_DIR");
	data_list_free(names);
	return PNL_ERROR_NOT_FOUND;
}

int data_find(const char *kind, const char *name, const char *named_in, char path[PATH_MAX],
	      struct error *error)
{
	struct search search = { .name = name, .except = named_in, .path = path };
	const char *slash = named_in && name[0] != '/' ? strrchr(named_in, '/') : NULL;

	if (!strchr(name, '/') && !has_suffix(name))
		return visit_all(kind, match_name, &search) ? 0 : not_installed(kind, name, error);
	if (slash && strncmp(name, "./", 2) == 0)
		name += 2;
	if (snprintf(path, PATH_MAX, "%.*s%s", slash ? (int)(slash - named_in + 1) : 0,
		     slash ? named_in : "", name) >= PATH_MAX)
		return error_set(error, PNL_ERROR_LIMIT, "the path \"%.40s...\" is too long", name);
	return 0;
}
