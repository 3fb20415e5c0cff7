/* Monochrome OLED controllers whose memory is pages of 8 rows: CH1116G, SH1106, SSD1306. */
#ifndef SIM_PANELS_OLED_CHIP_H
#define SIM_PANELS_OLED_CHIP_H

#include "sim/panels/supply.h"

#define SIM_OLED_MAX_COLUMNS 256
#define SIM_OLED_MAX_PAGES 16

struct sim_oled_type {
	const char *model, *chip;
	int width, height, columns, pages, column_offset, row_offset;
	bool has_windows;         /* commands 20, 21 and 22 */
	uint8_t supply_command;   /* how the panel voltage is chosen; 0 if that is not known */
	uint8_t supply_setting;   /* the argument that suits this module */
	uint8_t supply_at_reset;  /* and the one it starts with */
	bool alternate_com_wires; /* the glass needs DA 12, not DA 02 */
	uint8_t status_id;
	uint32_t spi_hz; /* 0 if it has no SPI */
	bool generic;
};

enum sim_oled_addressing {
	SIM_OLED_HORIZONTAL,
	SIM_OLED_VERTICAL,
	SIM_OLED_BY_PAGE,
};

struct sim_oled_state {
	bool display_on, inverted, all_on, columns_reversed, rows_reversed, alternate_com;
	uint8_t contrast, supply;
	int start_line, display_offset, multiplex;
	enum sim_oled_addressing addressing;
	int column, page, first_column, last_column, first_page, last_page;
	uint8_t command, arguments[6];
	size_t argument_count, arguments_needed;
};

struct sim_oled_chip {
	struct sim_model model;
	struct sim_oled_type type;
	struct sim_supply supply;
	struct sim_oled_state state;
	uint8_t memory[SIM_OLED_MAX_PAGES][SIM_OLED_MAX_COLUMNS];
	bool written[SIM_OLED_MAX_PAGES][SIM_OLED_MAX_COLUMNS];
	bool lit_with_noise;
};

void sim_oled_reset(struct sim_oled_chip *chip);
void sim_oled_lose_memory(struct sim_oled_chip *chip);
void sim_oled_command_byte(struct sim_oled_chip *chip, uint8_t byte, uint64_t now_ns);
void sim_oled_data_byte(struct sim_oled_chip *chip, uint8_t byte);
uint8_t sim_oled_read_memory(struct sim_oled_chip *chip);
uint8_t sim_oled_status(const struct sim_oled_chip *chip);
const char *sim_oled_dark_because(const struct sim_oled_chip *chip);
bool sim_oled_pixel(const struct sim_oled_chip *chip, int x, int y);

#endif
