#include "clients/panel-burnin/run_folder.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <glib.h>

#include "base/data.h"
#include "base/text.h"
#include "clients/common/image_file.h"
#include "clients/common/output_file.h"
#include "clients/panel-burnin/journal_line.h"
#include "clients/panel-burnin/wording.h"
#include "config/document.h"

#define STORED_RECIPE "journal.recipe"
#define STORED_IMAGE "journal.image-%d"

static int read_recipe(struct recipe_file *file, struct error *error)
{
	int ret =
		text_read_file(file->path, DOCUMENT_MAX_BYTES, &file->bytes, &file->length, error);
	char *sum;

	if (ret < 0)
		return ret;
	sum = g_compute_checksum_for_data(G_CHECKSUM_SHA256, (guchar *)file->bytes, file->length);
	snprintf(file->sum, sizeof(file->sum), "%s", sum);
	g_free(sum);
	return recipe_parse(&file->recipe, file->path, file->bytes, file->length, error);
}

int recipe_file_load(struct recipe_file *file, const char *name, struct error *error)
{
	int ret = data_find("recipes", name, NULL, file->path, error);

	return ret < 0 ? ret : read_recipe(file, error);
}

void recipe_file_release(struct recipe_file *file)
{
	recipe_release(&file->recipe);
	free(file->bytes);
	file->bytes = NULL;
}

static int find_image(const struct recipe_file *file, const struct recipe_step *step,
		      char path[PATH_MAX], struct error *error)
{
	char *folder = g_path_get_dirname(file->path);
	int ret = run_folder_path(path, folder, step->look.slide.image_path, error);

	g_free(folder);
	return ret;
}

int recipe_file_check_images(const struct recipe_file *file, struct error *error)
{
	const struct glass glass = { .name = "", .width = 1, .height = 1 };
	uint8_t pixel[3];
	struct picture target = { pixel, 1, 1 };
	char path[PATH_MAX];

	for (const struct recipe_step *step = file->recipe.first_plain; step;
	     step = step->next_plain) {
		if (step->look.slide.image_path &&
		    (find_image(file, step, path, error) < 0 ||
		     image_file_draw(path, &step->look.slide.fit, &glass, &target, error) < 0))
			return error_at(error, (struct place){ file->path, step->line });
	}
	return 0;
}

int run_folder_path(char path[PATH_MAX], const char *folder, const char *name, struct error *error)
{
	bool is_absolute = name[0] == '/';

	if (snprintf(path, PATH_MAX, "%s%s%s", is_absolute ? "" : folder, is_absolute ? "" : "/",
		     name) >= PATH_MAX)
		return error_set(error, PNL_ERROR_LIMIT, "the path of %.200s is too long", name);
	return 0;
}

int run_folder_refuse(const char *folder, struct error *error)
{
	return error_set(error, PNL_ERROR_BUSY,
			 "%s holds an earlier run; choose another --out, or go on with "
			 "\"panel-burnin resume %s\"",
			 folder, folder);
}

int run_folder_check(const char *folder, struct error *error)
{
	char path[PATH_MAX];
	struct stat status;

	for (const char *const *name =
		     WORDS(JOURNAL_FILE, "report.html", "report.xml", "report.csv", "report.json");
	     *name; name++) {
		if (run_folder_path(path, folder, *name, error) < 0)
			return error->code;
		if (stat(path, &status) == 0 && status.st_size > 0)
			return run_folder_refuse(folder, error);
	}
	return 0;
}

int run_folder_make(const char *folder, struct error *error)
{
	if (g_mkdir_with_parents(folder, 0777) == 0)
		return 0;
	error_from_errno(error, errno);
	return error_prefix(error, "cannot make the folder %s", folder);
}

static int sync_path(const char *folder, const char *name, struct error *error)
{
	char path[PATH_MAX];
	int fd, ret = run_folder_path(path, folder, name, error);

	fd = ret < 0 ? -1 : open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return ret;
	if (fsync(fd) < 0 && errno != EINVAL) {
		error_from_errno(error, errno);
		ret = error_prefix(error, "cannot write %s", path);
	}
	close(fd);
	return ret;
}

static int store(const char *folder, const char *name, const char *bytes, size_t length,
		 struct error *error)
{
	char path[PATH_MAX];
	int ret = run_folder_path(path, folder, name, error);

	if (ret == 0)
		ret = output_file_write(path, bytes, length, error);
	return ret < 0 ? ret : sync_path(folder, name, error);
}

static int store_image(const char *folder, const struct recipe_file *file,
		       const struct recipe_step *step, int number, struct error *error)
{
	char path[PATH_MAX], *bytes = NULL;
	size_t length;
	int ret = find_image(file, step, path, error);

	if (ret == 0)
		ret = text_read_file(path, IMAGE_FILE_MAX_BYTES, &bytes, &length, error);
	if (ret == 0)
		ret = store(folder, phrase_of(STORED_IMAGE, number).text, bytes, length, error);
	free(bytes);
	return ret;
}

int run_folder_store(const char *folder, const struct recipe_file *file, struct error *error)
{
	int images = 0, ret = store(folder, STORED_RECIPE, file->bytes, file->length, error);

	for (const struct recipe_step *step = file->recipe.first_plain; step && ret == 0;
	     step = step->next_plain) {
		if (step->look.slide.image_path)
			ret = store_image(folder, file, step, ++images, error);
	}
	if (ret == 0)
		ret = sync_path(folder, ".", error);
	return ret < 0 ? ret : sync_path(folder, "..", error);
}

static int use_stored_image(const char *folder, struct recipe *recipe, struct slide *slide,
			    int number, struct error *error)
{
	char *path = arena_alloc(&recipe->arena, PATH_MAX, 1);

	if (!path)
		return error_no_memory(error);
	slide->image_path = path;
	return run_folder_path(path, folder, phrase_of(STORED_IMAGE, number).text, error);
}

int run_folder_load(const char *folder, const char *sum, struct recipe_file *file,
		    struct error *error)
{
	int images = 0, ret = run_folder_path(file->path, folder, STORED_RECIPE, error);

	if (ret == 0)
		ret = read_recipe(file, error);
	if (ret == 0 && strcmp(file->sum, sum) != 0)
		ret = error_set(error, PNL_ERROR_INVALID,
				"%s has changed since the run began; put the original back",
				file->path);
	for (struct recipe_step *step = file->recipe.first_plain; step && ret == 0;
	     step = step->next_plain) {
		if (step->look.slide.image_path)
			ret = use_stored_image(folder, &file->recipe, &step->look.slide, ++images,
					       error);
	}
	return ret;
}
