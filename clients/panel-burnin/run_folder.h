/*
 * A run's folder. It keeps a copy of the recipe and its images, so that nothing changes under it.
 */
#ifndef BURNIN_RUN_FOLDER_H
#define BURNIN_RUN_FOLDER_H

#include <limits.h>

#include "clients/panel-burnin/recipe.h"

/* A recipe with the bytes that it came from. Empty when zeroed. */
struct recipe_file {
	char path[PATH_MAX];
	char *bytes;
	size_t length;
	char sum[65];
	struct recipe recipe;
};

/* `name` is an installed recipe or a path. */
int recipe_file_load(struct recipe_file *file, const char *name, struct error *error);
void recipe_file_release(struct recipe_file *file);
/* Fails for an image that cannot be shown. */
int recipe_file_check_images(const struct recipe_file *file, struct error *error);

/* `name` within `folder`, unless it is an absolute path. */
int run_folder_path(char path[PATH_MAX], const char *folder, const char *name, struct error *error);
/* Fails, saying that the folder is taken. */
int run_folder_refuse(const char *folder, struct error *error);
/* Refuses a folder that holds a run or a report. */
int run_folder_check(const char *folder, struct error *error);
int run_folder_make(const char *folder, struct error *error);

/* Copies the recipe and its images in, and syncs them. */
int run_folder_store(const char *folder, const struct recipe_file *file, struct error *error);
/* Reads them back. `sum` is that of the recipe when it was stored. */
int run_folder_load(const char *folder, const char *sum, struct recipe_file *file,
		    struct error *error);

#endif
