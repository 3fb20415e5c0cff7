#include "tests/support/boards.h"

#include <stdio.h>
#include <stdlib.h>

#include "rack/simulate.h"
#include "tests/support/test.h"

#define MAX_BOARDS 4
#define MAX_PANELS 4
#define MAX_WORDS 8

struct boards {
	struct usb_host host;
	struct site *site;
	struct sim_board *boards[MAX_BOARDS];
	bool is_fitted[MAX_PANELS];
	char state_dir[32];
};

static int open_bridge(struct usb_host *host, const struct usb_match *match,
		       struct usb_device **device, struct error *error)
{
	struct boards *boards = CONTAINER_OF(host, struct boards, host);

	for (size_t i = 0; i < boards->site->bridge_count; i++) {
		const char *serial = boards->site->bridges[i].bridge.serial;
		struct usb_host *own = sim_board_host(boards->boards[i]);

		if (!match->serial || (serial && strcmp(serial, match->serial) == 0))
			return own->open(own, match, device, error);
	}
	return error_set(error, PNL_ERROR_DISCONNECTED, "the boards has no such bridge");
}

static struct sim_board *board_of(const struct boards *boards, const struct site_bridge *bridge)
{
	return boards->boards[bridge - boards->site->bridges];
}

struct boards *boards_new(struct site *site, struct clock *clock)
{
	struct boards *boards = calloc(1, sizeof(*boards));
	struct error error;

	assert_non_null(boards);
	assert_true(site->bridge_count <= MAX_BOARDS && site->panel_count <= MAX_PANELS);
	*boards = (struct boards){ .host.open = open_bridge,
				   .site = site_ref(site),
				   .state_dir = "/tmp/paneld-state-XXXXXX" };
	assert_non_null(mkdtemp(boards->state_dir));
	for (size_t i = 0; i < site->bridge_count; i++)
		assert_ok(simulate_bridge(&site->bridges[i], clock, &boards->boards[i], &error),
			  &error);
	for (const struct panel_config *panel = site->panels;
	     panel < site->panels + site->panel_count; panel++) {
		boards_fit(boards, panel->name, true);
		if (panel->touch.bridge)
			assert_ok(simulate_touch(board_of(boards, panel->touch.bridge), panel,
						 &error),
				  &error);
	}
	return boards;
}

void boards_free(struct boards *boards)
{
	if (!boards)
		return;
	for (size_t i = 0; i < MAX_BOARDS; i++)
		sim_board_free(boards->boards[i]);
	test_remove_folder(boards->state_dir);
	site_unref(boards->site);
	free(boards);
}

struct usb_host *boards_host(struct boards *boards)
{
	return &boards->host;
}

const char *boards_state_dir(const struct boards *boards)
{
	return boards->state_dir;
}

const struct panel_config *boards_panel(const struct boards *boards, const char *panel)
{
	size_t index = 0;

	while (strcmp(boards->site->panels[index].name, panel) != 0)
		assert_true(++index < boards->site->panel_count);
	return &boards->site->panels[index];
}

struct sim_board *boards_find(const struct boards *boards, const char *panel)
{
	return board_of(boards, boards_panel(boards, panel)->bridge);
}

bool boards_fit(struct boards *boards, const char *panel, bool is_fitted)
{
	const struct panel_config *config = boards_panel(boards, panel);
	bool *was_fitted = &boards->is_fitted[config - boards->site->panels];
	struct error error;

	if (*was_fitted == is_fitted)
		return false;
	*was_fitted = is_fitted;
	if (is_fitted)
		assert_ok(simulate_panel(boards_find(boards, panel), config, &error), &error);
	else
		sim_board_detach(boards_find(boards, panel), panel);
	return true;
}

json_t *boards_command(struct boards *boards, const char *panel, const char *words)
{
	const char *list[MAX_WORDS];
	char text[128], *rest = text;
	struct error error;
	size_t count = 0;
	json_t *reply;

	snprintf(text, sizeof(text), "%s", words);
	while (rest && count < MAX_WORDS)
		list[count++] = strsep(&rest, " ");
	assert_ok(sim_board_command(boards_find(boards, panel), panel, list, count, &reply, &error),
		  &error);
	return reply;
}
