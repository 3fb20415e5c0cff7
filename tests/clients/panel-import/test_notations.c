/* Each notation, and its traps. */
#include "tests/clients/panel-import/examples.h"
#include "tests/clients/panel-import/fixture.h"

TEST(test_every_notation_is_recognised_by_itself)
{
	for (size_t i = 0; i < ARRAY_LENGTH(examples); i++) {
		assert_steps(examples[i].text, USUAL);
		assert_steps(examples[i].text, USUAL, .dialects = DIALECT_BIT(examples[i].dialect));
		assert_int_equal(import_text(examples[i].text, ).dialects,
				 DIALECT_BIT(examples[i].dialect));
	}
}

TEST(test_a_dsi_type_is_checked_and_left_out)
{
	assert_steps("MIPI.WRITE(0x39,0x51,0x80)\nMIPI.WRITE(0x23,0xB0,0x04)",
		     "cmd 51 80; cmd B0 04");
	assert_refused("MIPI.WRITE(0xB5,0x12)", "1: B5 is no DSI write type");
	assert_refused("MIPI.WRITE(0x05,0x51,0x80)", "1: DSI packet type 05 has no parameter");
	assert_refused("MIPI.WRITE(0x39)", "1: this write has no command");
}

TEST(test_table_rows_without_a_type_continue_the_command)
{
	assert_steps("w\t0x15\t0x2A\t0x00\t\nw\t\t\t0x05\t\nw\t\t\t0x15\t\nw\t\t\t0x39\t16bit",
		     "cmd 2A 00 05 15 39");
	assert_steps("| w | 0x15 | 0x51 | 0x80 | dim |\n"
		     "| w | 0x05 | 0x29 | | on |",
		     "cmd 51 80; cmd 29");
	assert_steps("w 0x15 0xB5 0x12 porch w 0x34 w 0x05 0x11 wake Delay >120ms", USUAL);
	assert_steps("w,0x15,0xB5,0x12,porch\nw;;;0x34;\nw,0x05,0x11,,\n,,,,Delay >120ms", USUAL);
	assert_refused("w 0x34", "1: this data follows no command");
	assert_refused("w 0x15 0x51 8F", "1: \"w 0x15 0x51 8F\"");
	assert_refused("w 0x15 0x51 0x8G", "1: \"0x8G\"");
}

TEST(test_page_oled_arguments_join_their_command)
{
	assert_steps("write_i(0xAE); write_i(0x81); write_i(0xAF);\n"
		     "write_i(0xDA); write_i(0x12); write_i(0xAF);",
		     "cmd AE; cmd 81 AF; cmd DA 12; cmd AF");
	assert_steps("OLED_WR_Byte(0xA8,OLED_CMD); OLED_WR_Byte(0x1F,OLED_CMD);", "cmd A8 1F");
	assert_steps("write_i(0x27); write_i(0x81); write_i(0x09);", "cmd 27; cmd 81 09");
	assert_steps("write_i(0x81); write_i(0x09);", "cmd 81; cmd 09", .family = FAMILY_DCS);
	assert_refused("write_i(0xAE);\nwrite_i(0x81);", "2: a page OLED's command 81 lacks");
	assert_refused("write_i(0xB0);\nwrite_d(0);", "2: on a page OLED this data is pixels",
		       .family = FAMILY_PAGE_OLED);
}

TEST(test_a_loop_count_is_no_time)
{
	assert_steps("write_i(0x11); delay(900);\n"
		     "void delay(int n) { while (n) n--; }",
		     "cmd 11");
	assert_noted("write_i(0x11); delay(900);\n"
		     "void delay(int n) { while (n) n--; }",
		     "1: a delay of 900 is taken for a loop count");
	assert_steps("RES=0; delay(900); RES=1;\nwrite_i(0x11);", "cmd 11");
	assert_steps("delay(900); write_i(0x11);", "wait 900ms; cmd 11",
		     .dialects = DIALECT_BIT(DIALECT_DELAY_MS));
	assert_steps("write_i(0x11); delay(9000);", "cmd 11; wait 9ms",
		     .dialects = DIALECT_BIT(DIALECT_DELAY_US));
	assert_noted("writecommand(0x11); delay(120);",
		     "1: delays without a unit are read as milliseconds");
}

TEST(test_the_width_of_data_is_never_guessed)
{
	assert_steps("LCD_WR_REG(0x2A); LCD_WR_DATA16(14); LCD_WR_DATA16(0x1D3);",
		     "cmd 2A 00 0E 01 D3");
	assert_steps("LCD_WR_REG(0x2A); LCD_WR_DATA(0x000E); LCD_WR_DATA(0x01D3);",
		     "cmd 2A 00 0E 01 D3");
	assert_steps("LCD_WR_REG(0x0036); LCD_WR_DATA(0x0048);", "cmd 36 48");
	assert_refused("LCD_WR_REG(0x2A); LCD_WR_DATA8(0);\nLCD_WR_DATA(14);",
		       "2: 0x0E may be one byte or two");
	assert_steps("LCD_WR_REG(0x44); LCD_WR_DATA(14);", "cmd 44 00 0E",
		     .dialects = DIALECT_BIT(DIALECT_DATA16));
	assert_refused("LCD_WR_REG(0x51); LCD_WR_DATA(0x100);", "0x100 does not fit a byte");
	assert_refused("LCD_WR_REG(0x51); LCD_WR_DATA8(0x100);", "\"0x100\" is not from 0 to 255");
	assert_refused("LCD_WR_REG(0xF000);", "\"0xF000\" is not from 0 to 255");
}

TEST(test_counted_writes_must_match_their_count)
{
	assert_refused("\nGeneric_Long_Write_3P(0xB5,0x12,0x34);",
		       "2: the count says 3, but the bytes number 2");
	assert_refused("DCS_Short_Write_NP(0x11,0x01);", "the count says 0");
	assert_steps("u16 B5[3] = {0xB5,0x12,0x34};\n"
		     "Generic_Long_Write_FIFO(3,B5);",
		     "cmd B5 12 34");
	assert_refused("u8 a[] = {0xB5,0x12};\nDCS_Long_Write_FIFO(3,a);", "2: the count says 3");
	assert_refused("DCS_Long_Write_FIFO(3,gamma);", "\"gamma\" is no array");
}

TEST(test_an_ambiguous_ssd_send_needs_its_dialect)
{
	assert_refused("SSD_SEND(0x01,0x11);", "1: the first argument, 01, may be a selector");
	assert_steps("SSD_SEND(0x01,0x11);", "cmd 11", .dialects = DIALECT_BIT(DIALECT_SSD_SEND));
	assert_steps("SSD_SEND(0x01,0x11);", "cmd 01 11",
		     .dialects = DIALECT_BIT(DIALECT_SSD_SEND_PLAIN));
	assert_refused("SSD_SEND(0x01,0xB5,0x12);\nSSD_SEND(0xB6,0x01);", "1: the first argument");
	assert_refused("SSD_SEND(0xB6,0x01);", "lacks a selector",
		       .dialects = DIALECT_BIT(DIALECT_SSD_SEND));
	assert_steps("SSD_LANE(4,0); SSD_SEND(0x11,0xB5,0x12); SSD_MODE(0,1);", "cmd B5 12");
	assert_noted("SSD_LANE(4,0); SSD_SEND(0x29);", "SSD_LANE() sets up the bridge");
}

TEST(test_bridge_registers_give_no_steps)
{
	assert_steps("SPI_WriteCmd(0xB7); SPI_WriteData(0x0250);\n"
		     "SPI_WriteCmd(0xBD); SPI_WriteData(0); SPI_WriteData(0);\n"
		     "GP_COMMAD_PA(2); SPI_WriteData(0xB7); SPI_WriteData(0x01);",
		     "cmd B7 01");
	assert_steps("SPI_WriteComm(0xB7); SPI_WriteData(0x0550);\n"
		     "DCS_Short_Write_NP(0x11);",
		     "cmd 11");
	assert_steps("GP_COMMAD_PA(1); SPI_WriteData(0x11);\n"
		     "SPI_WriteCmd(0xBC); SPI_WriteData(1); SPI_WriteData(0);\n"
		     "SPI_WriteCmd(0xBF); SPI_WriteData(0x29);",
		     "cmd 11; cmd 29");
	assert_refused("\nGP_COMMAD_PA(3); SPI_WriteData(0xB5);",
		       "2: the count says 3, but the bytes number 1");
}

TEST(test_rxx_lines_wrap)
{
	assert_steps("RB5 12\n34\nR11 ;wake\ndelay 120", USUAL);
	assert_steps("RE0 00 1F\n\nPage 3 of 9\n\n2A 30", "cmd E0 00 1F 2A 30");
	assert_refused("RE0 00 1F\n\n17\n\nR11", "3: 17 may be a parameter or a page number");
	assert_refused("R11\nRB5 12 3G", "2: \"RB5 12 3G\"");
	assert_refused("R11\nR8S 12 34\nR29", "2: \"R8S 12 34\"");
	assert_refused("R12\nMIPI.WRITE(0x05,0x11)", "1: R12 stands among");
	assert_steps("R12\nMIPI.WRITE(0x05,0x11)", "cmd 11",
		     .dialects = DIALECT_BIT(DIALECT_MIPI_WRITE));
	assert_steps("Red\nMIPI.WRITE(0x05,0x11)", "cmd 11");
}

TEST(test_device_tree_packets_must_add_up)
{
	assert_steps("panel-init-sequence = [00 00 01 B5 01 00 02 12 34 00 78 01 11];", USUAL);
	assert_steps("39 00 03 B5 12 34\n05 78 01 11", USUAL);
	assert_steps("39 01 00 00 00 00 03 B5 12 34\n05 01 00 00 78 00 01 11", USUAL);
	assert_steps("qcom,mdss-dsi-on-command = [32 01 00 00 FF 00 02 00 00\n"
		     "05 01 00 00 00 00 02 29 00];",
		     "wait 255ms; cmd 29");
	assert_refused("panel-init-sequence = [\n39 00 04 B5 12 34\n05 78 01 11];",
		       "2: this packet's length is 4");
	assert_refused("panel-init-sequence = [\n39 00 02 B5 12 34\n05 78 01 11];",
		       "2: this packet's length is 2");
	assert_refused("panel-init-sequence = [05 78 01 1l];", "\"1l\" is not a byte");
}

TEST(test_mediatek_flags_count_by_name)
{
	assert_steps("#define REGFLAG_DELAY 0xFE\n"
		     "{0xFE,1,{0x05}}, {REGFLAG_DELAY,10,{}}, {REGFLAG_UDELAY,2000,{}}",
		     "cmd FE 05; wait 10ms; wait 2ms");
	assert_steps("{0x11,1,{0x00}}, {REGFLAG_DELAY,120,{}}, {0x29,1,{}}",
		     "cmd 11; wait 120ms; cmd 29");
	assert_steps("{0xFE,1,{0x04}}, {0x11,1,{0x00}}", "cmd FE 04; cmd 11 00");
	assert_steps("t[] = {{0x29,0,{}}, {REGFLAG_END_OF_TABLE,0,{}}, {0x28,0,{}}};", "cmd 29");
	assert_refused("{0xB5,3,{0x12,0x34}}", "the count says 3");
	assert_refused("{0xB5,1,{0x12,0x34}}", "the count says 1");
}

TEST(test_linux_calls_hide_commands_in_their_names)
{
	assert_steps("mipi_dsi_generic_write_seq_multi(&ctx, MIPI_DCS_WRITE_POWER_SAVE, 0);\n"
		     "mipi_dsi_usleep_range(&ctx, 10000, 11000);\n"
		     "mipi_dsi_dcs_set_display_on_multi(&ctx);\n"
		     "mipi_dsi_msleep(&ctx, 20);",
		     "cmd 55 00; wait 10ms; cmd 29; wait 20ms");
	assert_steps("mipi_dsi_dcs_set_column_address(dsi, 14, 468 - 1);\n"
		     "mipi_dsi_dcs_set_tear_on(dsi, MIPI_DSI_DCS_TEAR_MODE_VBLANK);\n"
		     "mipi_dsi_dcs_set_display_brightness(dsi, 0x0123);\n"
		     "mipi_dsi_dcs_set_display_brightness_large(dsi, 0x0123);",
		     "cmd 2A 00 0E 01 D3; cmd 35 00; cmd 51 23 01; cmd 51 01 23");
	assert_steps("ret = mipi_dsi_dcs_write(ctx->dsi, 0x53, (u8[]){ 0x20 }, 1); udelay(10);",
		     "cmd 53 20; wait 1ms");
	assert_refused("mipi_dsi_dcs_set_unheard_of(dsi);", "is not known");
}

TEST(test_fbtft_values_of_16_bits_need_the_dialect)
{
	assert_refused("-1,0x10,0x1234,-3", "0x1234 does not fit a byte");
	assert_steps("-1,0x10,0x1234,5,-3", "cmd 10 12 34 00 05",
		     .dialects = DIALECT_BIT(DIALECT_DATA16));
	assert_refused("-1,0x11,-2", "ends after a marker");
	assert_refused("init = <0x1000011 0x3000001>;", "0x3000001 is no 8-bit command");
}

TEST(test_mipi_dbi_text_holds_only_bytes)
{
	assert_refused("command 0x11\ndelay 256", "2: a panel-mipi-dbi delay is at most 255");
	assert_refused("command 0x51 256", "1: \"command 0x51 256\"");
	assert_refused("command 0x51 FF", "1: \"command 0x51 FF\"");
}

TEST(test_mipi_dbi_firmware_must_end_with_a_record)
{
	static const char file[] = "MIPI DBI\0\0\0\0\0\0\0\1\xB5\2\x12\x34\x11\0\0\1\x78";
	struct import_options none = { 0 };
	struct outcome whole = import_bytes(file, sizeof(file) - 1, none);
	struct outcome cut = import_bytes(file, sizeof(file) - 2, none);
	struct outcome newer = import_bytes("MIPI DBI\0\0\0\0\0\0\0\2\x11\0", 18, none);
	struct outcome empty = import_bytes(file, 16, none);

	assert_string_equal(whole.steps, USUAL);
	assert_string_equal(whole.errors, "");
	assert_contains(cut.errors, "command 00 at byte 22 runs past the end");
	assert_contains(newer.errors, "version 2");
	assert_contains(empty.errors, "no init code");
}

TEST(test_a_circuitpython_delay_follows_the_parameters)
{
	assert_steps("_INIT = (b\"\\x3A\\x81\\x55\\x0A\"  # colours\n"
		     "b'\\x29\\x80\\xFF')",
		     "cmd 3A 55; wait 10ms; cmd 29; wait 500ms");
	assert_steps("b\"\\x36\\x01H\"", "cmd 36 48");
	assert_refused("b\"\\xB5\\x03\\x12\\x34\"\nb\"\\x11\\x80\\x78\"",
		       "1: the count of command B5");
	assert_refused("b\"\\x11\\x8\"", "damaged escape");
}

TEST(test_an_esp_idf_length_wins_over_its_array)
{
	assert_steps("{0x51,(uint8_t []){0x80,0x01},1,0}, {0x29,NULL,0,5}",
		     "cmd 51 80; cmd 29; wait 5ms");
	assert_noted("{0x51,(uint8_t []){0x80,0x01},1,0}", "1: the length is 1");
	assert_noted("{0x29,NULL,0,5}", "the table lacks 36");
	assert_refused("{0x51,(uint8_t []){0x80},2,0}", "the count says 2");
}

TEST(test_lcd_cmd_length_bit_7_is_a_wait)
{
	assert_steps("t[] = {{0x3A,{0x55},0x81}, {0,{0},0xFF}};", "cmd 3A 55; wait 120ms");
	assert_refused("{0x3A,{0x55},2}", "the count says 2");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_notation_is_recognised_by_itself),
		cmocka_unit_test(test_a_dsi_type_is_checked_and_left_out),
		cmocka_unit_test(test_table_rows_without_a_type_continue_the_command),
		cmocka_unit_test(test_page_oled_arguments_join_their_command),
		cmocka_unit_test(test_a_loop_count_is_no_time),
		cmocka_unit_test(test_the_width_of_data_is_never_guessed),
		cmocka_unit_test(test_counted_writes_must_match_their_count),
		cmocka_unit_test(test_an_ambiguous_ssd_send_needs_its_dialect),
		cmocka_unit_test(test_bridge_registers_give_no_steps),
		cmocka_unit_test(test_rxx_lines_wrap),
		cmocka_unit_test(test_device_tree_packets_must_add_up),
		cmocka_unit_test(test_mediatek_flags_count_by_name),
		cmocka_unit_test(test_linux_calls_hide_commands_in_their_names),
		cmocka_unit_test(test_fbtft_values_of_16_bits_need_the_dialect),
		cmocka_unit_test(test_mipi_dbi_text_holds_only_bytes),
		cmocka_unit_test(test_mipi_dbi_firmware_must_end_with_a_record),
		cmocka_unit_test(test_a_circuitpython_delay_follows_the_parameters),
		cmocka_unit_test(test_an_esp_idf_length_wins_over_its_array),
		cmocka_unit_test(test_lcd_cmd_length_bit_7_is_a_wait),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
