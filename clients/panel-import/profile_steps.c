#include "clients/panel-import/profile_steps.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/hint.h"
#include "clients/common/output_file.h"
#include "clients/panel-import/quote.h"
#include "config/site.h"

#define BRIDGE_DRIVER "ft232h"
#define MEMORY_FOLDER "/proc/self/fd/"

/* The loader takes paths, so text of ours reaches it through a file in memory. */
struct memory_file {
	FILE *stream;
	char path[sizeof(MEMORY_FOLDER) + 16];
};

static int memory_file_open(struct memory_file *file, struct error *error)
{
	int fd = memfd_create("panel-import", MFD_CLOEXEC);

	if (fd < 0)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "cannot make a file in memory to load the profile: %s",
				 strerror(errno));
	file->stream = fdopen(fd, "w");
	if (!file->stream) {
		close(fd);
		return error_no_memory(error);
	}
	snprintf(file->path, sizeof(file->path), MEMORY_FOLDER "%d", fd);
	return 0;
}

/* A place in that file means nothing to the user. */
static void drop_memory_place(struct error *error)
{
	const char *rest = strstr(error->message, ": ");
	const char *subject_end;

	if (!rest || strncmp(error->message, MEMORY_FOLDER, strlen(MEMORY_FOLDER)) != 0)
		return;
	rest += 2;
	subject_end = strncmp(rest, "panel \"", 7) == 0 ? strstr(rest, "\": ") : NULL;
	if (subject_end)
		rest = subject_end + 3;
	memmove(error->message, rest, strlen(rest) + 1);
}

static void write_setting(const char *key, const char *value, FILE *out)
{
	if (!value)
		return;
	fprintf(out, " %s = ", key);
	quote_as_string(value, out);
	fputc(';', out);
}

static int load(const struct profile_request *request, struct site **site, struct error *error)
{
	struct memory_file file;
	int ret = memory_file_open(&file, error);

	if (ret < 0)
		return ret;
	fputs("version = 1;\nbridges = ({ name = \"bench\"; driver = \"" BRIDGE_DRIVER "\"; });\n"
	      "panels = ({ name = \"panel\"; bridge = \"bench\";",
	      file.stream);
	write_setting("profile", request->profile, file.stream);
	write_setting("link", request->link, file.stream);
	write_setting("format", request->format, file.stream);
	fputs(" });\n", file.stream);
	ret = fflush(file.stream) ? error_no_memory(error) : site_load(file.path, site, error);
	fclose(file.stream);
	if (ret < 0)
		drop_memory_place(error);
	return ret;
}

int profile_check(const char *text, size_t length, struct error *error)
{
	struct site *site = NULL;
	struct memory_file file;
	int ret = memory_file_open(&file, error);

	if (ret < 0)
		return ret;
	if (fwrite(text, 1, length, file.stream) != length || fflush(file.stream))
		ret = error_no_memory(error);
	else
		ret = load(&(struct profile_request){ .profile = file.path }, &site, error);
	fclose(file.stream);
	site_unref(site);
	return ret;
}

static void add_step(const struct profile_request *request, const struct panel_config *config,
		     const struct step *step, struct import *import)
{
	const struct brightness_config *brightness = &config->brightness;
	char text[80];

	if (step->kind == STEP_CMD) {
		import_add_command(import, 0, step->bytes, step->byte_count);
	} else if (step->kind == STEP_WAIT) {
		import_add_wait(import, 0, DIVIDE_ROUND_UP(step->wait_ns, NS_PER_US));
	} else if (step->kind == STEP_BRIGHTNESS && brightness->command >= 0) {
		unsigned int level =
			step->level < 0 ? brightness->initial : (unsigned int)step->level;
		uint8_t bytes[3] = { (uint8_t)brightness->command, (uint8_t)(level >> 8) };

		bytes[brightness->level_bytes] = (uint8_t)level;
		import_add_command(import, 0, bytes, 1 + brightness->level_bytes);
	} else {
		import_report(import, 0, !request->commands_only, "\"%s\" (%s:%d) %s",
			      step_format(config, step, text, sizeof(text)), step->place.file,
			      step->place.line,
			      request->commands_only
				      ? "is left out: the product must do it"
				      : "is no command or wait, so the format cannot express it; "
					"--commands-only leaves it out");
	}
}

static int add_sequence(const struct profile_request *request, const struct panel_config *config,
			struct import *import, struct error *error)
{
	const struct sequence *sequence = panel_config_sequence(config, request->sequence);
	const char *controller = config->controller.driver->name;
	struct hint hint;

	if (!sequence) {
		hint_init(&hint, request->sequence);
		for (size_t i = 0; i < config->sequence_count; i++)
			hint_add(&hint, config->sequences[i].name);
		return error_set(error, PNL_ERROR_NOT_FOUND, "%s has no sequence \"%s\"; %s",
				 request->profile, request->sequence, hint_text(&hint));
	}
	import->family = strcmp(controller, "page-oled") == 0 ? FAMILY_PAGE_OLED : FAMILY_DCS;
	if (import->family == FAMILY_DCS && strcmp(controller, "dcs") != 0)
		return error_set(
			error, PNL_ERROR_UNSUPPORTED,
			"%s: a list of commands cannot express what an %s controller needs",
			request->profile, controller);
	for (size_t i = 0; i < sequence->step_count; i++)
		add_step(request, config, &sequence->steps[i], import);
	if (!import->steps && !import->error_count)
		import_error(import, 0, "sequence \"%s\" has no command or wait",
			     request->sequence);
	return import->out_of_memory ? error_no_memory(error) : 0;
}

int profile_steps(const struct profile_request *request, struct import *import, struct error *error)
{
	struct profile_request absolute = *request;
	char path[PATH_MAX];
	struct site *site = NULL;
	int ret;

	if (strchr(request->profile, '/') || strstr(request->profile, ".cfg")) {
		absolute.profile = realpath(request->profile, path);
		if (!absolute.profile) {
			error_from_errno(error, errno);
			return error_prefix(error, "%s", request->profile);
		}
	}
	ret = load(&absolute, &site, error);
	if (ret == 0)
		ret = add_sequence(request, &site->panels[0], import, error);
	site_unref(site);
	return ret;
}
