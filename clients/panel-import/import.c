#include <stdlib.h>
#include <string.h>

#include "clients/panel-import/parser.h"

const struct dialect_info dialects[DIALECT_COUNT] = {
	[DIALECT_MIPI_WRITE] = { "mipi-write", "MIPI.WRITE(0x39,0xB5,0x12)" },
	[DIALECT_TABLE] = { "table", "w 0x15 0xB5 0x12" },
	[DIALECT_WRITE_I] = { "write-i", "write_i(0xB5); write_d(0x12);" },
	[DIALECT_CALLS] = { "calls", "LCD_WR_REG(0xB5); LCD_WR_DATA8(0x12);" },
	[DIALECT_DCS_WRITE] = { "dcs-write", "DCS_Short_Write_1P(0xB5,0x12);" },
	[DIALECT_SSD_SEND] = { "ssd-send", "SSD_SEND(0x01,0xB5,0x12); with a selector first" },
	[DIALECT_SSD_SEND_PLAIN] = { "ssd-send-plain", "SSD_SEND(0xB5,0x12); without one" },
	[DIALECT_GP_COMMAD] = { "gp-commad", "GP_COMMAD_PA(1); SPI_WriteData(0x11);" },
	[DIALECT_RXX] = { "rxx", "RB5 12" },
	[DIALECT_ROCKCHIP] = { "rockchip", "panel-init-sequence = [15 00 02 B5 12];" },
	[DIALECT_QUALCOMM] = { "qualcomm", "...-on-command = [15 01 00 00 00 00 02 B5 12];" },
	[DIALECT_MEDIATEK] = { "mediatek", "{0xB5,1,{0x12}}" },
	[DIALECT_LINUX] = { "linux", "mipi_dsi_dcs_write_seq(dsi, 0xb5, 0x12);" },
	[DIALECT_FBTFT] = { "fbtft", "-1,0xB5,0x12,-3" },
	[DIALECT_FBTFT_DT] = { "fbtft-dt", "init = <0x10000b5 0x12>;" },
	[DIALECT_MIPI_DBI_TEXT] = { "mipi-dbi-text", "command 0xB5 0x12" },
	[DIALECT_MIPI_DBI] = { "mipi-dbi", "the binary panel-mipi-dbi firmware file" },
	[DIALECT_CIRCUITPYTHON] = { "circuitpython", "b\"\\xB5\\x01\\x12\"" },
	[DIALECT_ESP_IDF] = { "esp-idf", "{0xB5,(uint8_t[]){0x12},1,0}" },
	[DIALECT_LCD_CMD] = { "lcd-cmd", "{0xB5,{0x12},1}" },
	[DIALECT_STEPS] = { "steps", "cmd B5 12" },
	[DIALECT_DATA8] = { "data8", "a data call that names no width sends one byte" },
	[DIALECT_DATA16] = { "data16", "it sends two, the high one first" },
	[DIALECT_DELAY_MS] = { "delay-ms", "a delay that names no unit is in milliseconds" },
	[DIALECT_DELAY_US] = { "delay-us", "it is in microseconds" },
	[DIALECT_DELAY_LOOPS] = { "delay-loops", "it counts loops, and gives no step" },
};

static int read_input(struct parser *parser, const void *bytes, size_t length, struct error *error)
{
	int ret;

	/* One NUL after the letters tells the firmware from a text that starts with them. */
	if (length > strlen(MIPI_DBI_MAGIC) &&
	    memcmp(bytes, MIPI_DBI_MAGIC, strlen(MIPI_DBI_MAGIC) + 1) == 0) {
		read_mipi_dbi(parser, bytes, length);
		return 0;
	}
	ret = lex(parser, bytes, length, error);
	if (ret < 0)
		return ret;
	preprocess(parser);
	match_brackets(parser);
	scan(parser);
	return 0;
}

int import_parse(const void *bytes, size_t length, const struct import_options *options,
		 struct import *import, struct error *error)
{
	struct parser parser = { .options = options, .import = import, .top.name = "top" };
	struct op_list list = { 0 };
	int ret;

	*import = (struct import){ 0 };
	if (length > IMPORT_MAX_BYTES)
		return error_set(error, PNL_ERROR_LIMIT,
				 "larger than the limit of %zu KiB; cut out the init code",
				 IMPORT_MAX_BYTES / 1024);
	parser.section = parser.last_section = &parser.top;
	ret = read_input(&parser, bytes, length, error);
	if (ret == 0) {
		choose_ops(&parser, &list);
		report_remarks(&parser, &list);
		assemble(&parser, &list);
	}
	free(list.ops);
	free(parser.tokens);
	symbols_free(&parser);
	return import->out_of_memory ? error_no_memory(error) : ret;
}
