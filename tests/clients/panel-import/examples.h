/* Every text notation, each saying the same. */
#ifndef TESTS_IMPORT_EXAMPLES_H
#define TESTS_IMPORT_EXAMPLES_H

#include "clients/panel-import/import.h"

static const struct {
	enum dialect dialect;
	const char *text;
} examples[] = {
	{ DIALECT_MIPI_WRITE, "MIPI.WRITE(0x39,0xB5,0x12,0x34)\n"
			      "MIPI.WRITE(0x05,0x11)\n"
			      "Delay 120ms" },
	{ DIALECT_MIPI_WRITE, "mipi.write 0x39 0xB5 0x12 0x34 # porch\n"
			      "mipi.write 0x05 0x11\n"
			      "delay 120" },
	{ DIALECT_TABLE, "w 0x15 0xB5 0x12\n"
			 "w 0x34\n"
			 "w 0x05 0x11 wake up\n"
			 "Delay >120ms" },
	{ DIALECT_WRITE_I, "write_i(0xB5); write_d(0x12); write_d(0x34);\n"
			   "write_i(0x11); delay(120);" },
	{ DIALECT_CALLS, "LCD_WR_REG(0xB5); LCD_WR_DATA8(0x12); LCD_WR_DATA8(0x34);\n"
			 "LCD_WR_REG(0x11); delay_ms(120);" },
	{ DIALECT_CALLS, "SPI_WriteComm(0xB5); SPI_WriteData(0x12); SPI_WriteData(0x34);\n"
			 "SPI_WriteComm(0x11); Delay(120);" },
	{ DIALECT_CALLS, "writecommand(0xB5); writedata(0x12); writedata(0x34);\n"
			 "writecommand(0x11); HAL_Delay(120);" },
	{ DIALECT_DCS_WRITE, "Generic_Long_Write_2P(0xB5,0x12,0x34);\n"
			     "DCS_Short_Write_NP(0x11); Delay (120ms);" },
	{ DIALECT_SSD_SEND, "SSD_SEND(0x01,0xB5,0x12,0x34);\n"
			    "SSD_SEND(0x00,0x11); Delay(120);" },
	{ DIALECT_SSD_SEND_PLAIN, "SSD_SEND(0xB5,0x12,0x34);\nSSD_SEND(0x11); Delay(120);" },
	{ DIALECT_GP_COMMAD,
	  "GP_COMMAD_PA(3);SPI_WriteData(0xB5);SPI_WriteData(0x12);SPI_WriteData(0x34);\n"
	  "GP_COMMAD_PA(1);SPI_WriteData(0x11);mdelay(120);" },
	{ DIALECT_RXX, "RB5 12 34\nR11\ndelay 120" },
	{ DIALECT_ROCKCHIP, "panel-init-sequence = [39 00 03 B5 12 34 05 78 01 11];" },
	{ DIALECT_QUALCOMM, "qcom,mdss-dsi-on-command = [39 01 00 00 00 00 03 B5 12 34\n"
			    "05 01 00 00 78 00 02 11 00];" },
	{ DIALECT_MEDIATEK, "{0xB5,2,{0x12,0x34}}, {0x11,0,{}},\n"
			    "{REGFLAG_DELAY,120,{}}, {REGFLAG_END_OF_TABLE,0,{}}" },
	{ DIALECT_LINUX, "mipi_dsi_dcs_write_seq(dsi, 0xb5, 0x12, 0x34);\n"
			 "mipi_dsi_dcs_exit_sleep_mode(dsi); msleep(120);" },
	{ DIALECT_FBTFT, "-1,0xB5,0x12,0x34,-1,0x11,-2,120,-3" },
	{ DIALECT_FBTFT_DT, "init = <0x10000b5 0x12 0x34 0x1000011 0x2000078>;" },
	{ DIALECT_MIPI_DBI_TEXT, "command 0xB5 18 0x34 # porch\ncommand 17\ndelay 120" },
	{ DIALECT_CIRCUITPYTHON, "b\"\\xB5\\x02\\x12\\x34\" b\"\\x11\\x80\\x78\"" },
	{ DIALECT_ESP_IDF, "{0xB5,(uint8_t[]){0x12,0x34},2,0},\n"
			   "{0x11,(uint8_t[]){0x00},0,120}" },
	{ DIALECT_LCD_CMD, "{0xB5,{0x12,0x34},2}, {0x11,{0},0x80}" },
	{ DIALECT_STEPS, "cmd B5 12 34\ncmd 11\nwait 120ms" },
};

#endif
