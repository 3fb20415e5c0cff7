#include "rack/sim_query.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "panel/publish.h"
#include "rack/simulate.h"

#define MAX_WORDS 8

static int parse_coordinate(const char *word, int size, int *value, struct error *error)
{
	char *end;
	long number = strtol(word, &end, 10);

	if (end == word || *end || number < 0 || number >= size)
		return error_set(error, PNL_ERROR_INVALID,
				 "\"%.32s\" is not a place in the picture; give 0 to %d", word,
				 size - 1);
	*value = (int)number;
	return 0;
}

static int command_touch_chip(const struct slot *slot, const char *const *words, size_t count,
			      json_t **reply, struct error *error)
{
	char part[SIMULATE_PART_NAME_BYTES];

	if (!slot->touch_worker || !worker_board(slot->touch_worker))
		return error_set(
			error, PNL_ERROR_UNSUPPORTED,
			"panel \"%s\" has no simulated touch chip; give it a touch group in "
			"the site file",
			slot->panel->config->name);
	return sim_board_command(worker_board(slot->touch_worker),
				 simulate_touch_name(slot->panel->config, part), words, count,
				 reply, error);
}

/* Users give touches in the picture, as events report them; the chip lies on the glass. */
static int touch_picture(const struct slot *slot, const char *const words[3], json_t **reply,
			 struct error *error)
{
	const struct panel_config *config = slot->panel->config;
	struct rect spot = { .width = 1, .height = 1 };
	char x_text[16], y_text[16];
	struct panel_status status;

	publish_read_status(slot->panel, &status);
	if (parse_coordinate(words[1], status.width, &spot.x, error) < 0 ||
	    parse_coordinate(words[2], status.height, &spot.y, error) < 0)
		return error->code;
	spot = orientation_to_glass(&config->orientation, config->controller.width,
				    config->controller.height, spot);
	snprintf(x_text, sizeof(x_text), "%d", spot.x);
	snprintf(y_text, sizeof(y_text), "%d", spot.y);
	return command_touch_chip(slot, (const char *[]){ words[0], x_text, y_text }, 3, reply,
				  error);
}

int sim_query_run(const struct slot *slot, const json_t *arguments, json_t **reply,
		  struct error *error)
{
	const json_t *list = json_object_get(arguments, "words");
	size_t count = json_array_size(list);
	const char *words[MAX_WORDS];
	bool is_valid = count > 0 && count <= MAX_WORDS;

	for (size_t i = 0; is_valid && i < count; i++) {
		words[i] = json_string_value(json_array_get(list, i));
		is_valid = words[i] != NULL;
	}
	if (!is_valid)
		return error_set(error, PNL_ERROR_INVALID,
				 "the simulator takes 1 to %d words, such as \"report\"",
				 MAX_WORDS);

	if (strcmp(words[0], "touch-chip") == 0 && count > 1)
		return command_touch_chip(slot, words + 1, count - 1, reply, error);
	if (strncmp(words[0], "touch", strlen("touch")) == 0 || strcmp(words[0], "doze") == 0)
		return count == 3 ? touch_picture(slot, words, reply, error)
				  : command_touch_chip(slot, words, count, reply, error);
	if (!worker_board(slot->worker))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "panel \"%s\" is not simulated; its bridge needs simulate = true",
				 slot->panel->config->name);
	return sim_board_command(worker_board(slot->worker), slot->panel->config->name, words,
				 count, reply, error);
}
