/*
 * Finds the files that come with the product, or that a site adds to them. `kind` is a folder such
 * as "profiles", and a name is a file's without ".cfg". The first of these folders wins:
 * $PANELD_DATA_DIR, SYSCONFDIR/paneld, the data beside the running program, the installed data.
 */
#ifndef BASE_DATA_H
#define BASE_DATA_H

#include <limits.h>

#include "base/error.h"

/*
 * `name` is an installed one in any letter case or, if it has a slash or ends in ".cfg", a path.
 * A path starts at the folder of `named_in`, or with that NULL at the current one. A name never
 * finds `named_in` itself, so a site's file can build on the installed one of the same name.
 */
int data_find(const char *kind, const char *name, const char *named_in, char path[PATH_MAX],
	      struct error *error);

/* The installed names, sorted and NULL-terminated; NULL if out of memory. */
char **data_list(const char *kind);
void data_list_free(char **names);

#endif
