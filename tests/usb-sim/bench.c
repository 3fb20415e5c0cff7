#include "tests/usb-sim/bench.h"

#include <stdlib.h>
#include <string.h>

#include "rack/simulate.h"
#include "sim/bridges/chip.h"

struct named_board {
	struct sim_board *board;
	bool is_part;
};

void bench_init(struct bench *bench)
{
	*bench = (struct bench){
		.bus.testbed = umockdev_testbed_new(),
		.gadgets = g_ptr_array_new_with_free_func((GDestroyNotify)gadget_free),
		.boards = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
	};
	g_rec_mutex_init(&bench->bus.lock);
}

void bench_finish(struct bench *bench)
{
	g_object_unref(bench->bus.testbed);
	g_hash_table_unref(bench->boards);
	g_ptr_array_unref(bench->gadgets);
	g_rec_mutex_clear(&bench->bus.lock);
}

static void name_board(struct bench *bench, const char *name, struct sim_board *board, bool is_part)
{
	struct named_board entry = { board, is_part };

	g_hash_table_insert(bench->boards, g_strdup(name), g_memdup2(&entry, sizeof(entry)));
}

/* Channels are of one chip unless their serials or ports differ. */
static int find_or_add_gadget(struct bench *bench, const char *chip, const char *serial,
			      const char *port, struct gadget **gadget, struct error *error)
{
	g_autofree char *next_serial = g_strdup_printf("SIM%u", bench->gadgets->len + 1);
	g_autofree char *next_port = g_strdup_printf("1-%u", bench->gadgets->len + 1);
	int ret;

	for (size_t i = 0; i < bench->gadgets->len; i++) {
		*gadget = bench->gadgets->pdata[i];
		if (strcmp((*gadget)->chip, chip) == 0 &&
		    (!serial || strcmp((*gadget)->serial, serial) == 0) &&
		    (!port || strcmp((*gadget)->port, port) == 0))
			return 0;
	}
	ret = gadget_new(&bench->bus, chip, serial ? serial : next_serial, port ? port : next_port,
			 gadget, error);
	if (ret == 0)
		g_ptr_array_add(bench->gadgets, *gadget);
	return ret;
}

static int add_bridge(struct bench *bench, const struct site_bridge *entry, GHashTable *boards,
		      struct error *error)
{
	const struct bridge_config *config = &entry->bridge;
	struct gadget *gadget;
	int ret = find_or_add_gadget(bench, config->driver->name, config->serial, config->port,
				     &gadget, error);

	if (ret < 0)
		return ret;
	g_hash_table_insert(boards, (void *)entry, gadget->boards[config->channel]);
	name_board(bench, entry->name, gadget->boards[config->channel], false);
	return 0;
}

static int add_panel(struct bench *bench, const struct panel_config *panel, GHashTable *boards,
		     struct error *error)
{
	struct sim_board *board = g_hash_table_lookup(boards, panel->bridge);
	g_autofree char *touch_name = g_strconcat(panel->name, SIMULATE_TOUCH_SUFFIX, NULL);
	int ret = simulate_panel(board, panel, error);

	name_board(bench, panel->name, board, true);
	if (ret < 0 || !panel->touch.bridge)
		return ret;
	board = g_hash_table_lookup(boards, panel->touch.bridge);
	name_board(bench, touch_name, board, true);
	return simulate_touch(board, panel, error);
}

int bench_add_site(struct bench *bench, const char *path, struct error *error)
{
	g_autoptr(GHashTable) boards = g_hash_table_new(NULL, NULL);
	struct site *site;
	int ret = site_load(path, &site, error);

	if (ret < 0)
		return ret;
	for (size_t i = 0; ret == 0 && i < site->bridge_count; i++)
		ret = add_bridge(bench, &site->bridges[i], boards, error);
	for (size_t i = 0; ret == 0 && i < site->panel_count; i++)
		ret = add_panel(bench, &site->panels[i], boards, error);
	site_unref(site);
	return ret;
}

int bench_add_chip(struct bench *bench, const char *chip, const char *flash_cs, struct error *error)
{
	struct sim_part_spec flash = { .name = "flash", .model = "spi-flash", .wire_count = 2 };
	struct gadget *gadget;
	const struct sim_chip *model = sim_chip_find(chip);
	int ret = find_or_add_gadget(bench, chip, NULL, NULL, &gadget, error);

	if (ret < 0)
		return ret;
	name_board(bench, chip, gadget->boards[0], false);
	if (!flash_cs)
		return 0;
	if (model->bus.miso == SIM_NO_PIN)
		return error_set(error, PNL_ERROR_UNSUPPORTED, "the %s has no SPI for a flash",
				 chip);
	flash.wires[0] = (struct sim_wire){ .signal = "cs", .pin = flash_cs };
	flash.wires[1] = (struct sim_wire){ .signal = "miso",
					    .pin = sim_chip_pin_name(model, model->bus.miso) };
	name_board(bench, flash.name, gadget->boards[0], true);
	return sim_board_attach(gadget->boards[0], &flash, error);
}

void bench_update(struct bench *bench)
{
	g_rec_mutex_lock(&bench->bus.lock);
	for (size_t i = 0; i < bench->gadgets->len; i++)
		gadget_update(bench->gadgets->pdata[i]);
	g_rec_mutex_unlock(&bench->bus.lock);
}

static int save_glass(struct sim_board *board, const char *part, const char *path,
		      struct error *error)
{
	g_autoptr(GString) file = g_string_new(NULL);
	g_autoptr(GError) failure = NULL;
	int width, height;
	uint8_t *rgb;
	int ret = sim_board_glass(board, part, &rgb, &width, &height, error);

	if (ret < 0)
		return ret;
	g_string_printf(file, "P6\n%d %d\n255\n", width, height);
	g_string_append_len(file, (const char *)rgb, (gssize)width * height * 3);
	free(rgb);
	if (!g_file_set_contents_full(path, file->str, (gssize)file->len, G_FILE_SET_CONTENTS_NONE,
				      0666, &failure))
		return error_set(error, PNL_ERROR_FAILED, "%s", failure->message);
	return 0;
}

int bench_command(struct bench *bench, const char *const *words, size_t word_count, json_t **reply,
		  struct error *error)
{
	const struct named_board *entry =
		word_count > 0 ? g_hash_table_lookup(bench->boards, words[0]) : NULL;
	int ret;

	*reply = NULL;
	if (!entry)
		return error_set(error, PNL_ERROR_NOT_FOUND,
				 "a command begins with the name of a part or a bridge");
	if (word_count == 3 && strcmp(words[1], "glass") == 0)
		return save_glass(entry->board, entry->is_part ? words[0] : NULL, words[2], error);
	g_rec_mutex_lock(&bench->bus.lock);
	ret = sim_board_command(entry->board, entry->is_part ? words[0] : NULL, words + 1,
				word_count - 1, reply, error);
	bench_update(bench);
	g_rec_mutex_unlock(&bench->bus.lock);
	return ret;
}

size_t bench_violations(struct bench *bench)
{
	size_t count = 0;

	for (size_t i = 0; i < bench->gadgets->len; i++) {
		const struct gadget *gadget = bench->gadgets->pdata[i];

		for (int j = 0; j < GADGET_MAX_CHANNELS && gadget->boards[j]; j++)
			count += sim_board_violations(gadget->boards[j], NULL, NULL);
	}
	return count;
}
