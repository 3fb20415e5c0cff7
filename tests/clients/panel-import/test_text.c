/* Text as it comes out of a PDF or a mail, and the C around the writes. */
#include <ctype.h>

#include "tests/clients/panel-import/examples.h"
#include "tests/clients/panel-import/fixture.h"

#define EXAMPLE_BYTES 1024

TEST(test_case_and_lost_underscores_do_not_matter)
{
	for (size_t i = 0; i < ARRAY_LENGTH(examples); i++) {
		char upper[EXAMPLE_BYTES] = "", lower[EXAMPLE_BYTES] = "",
		     spaced[EXAMPLE_BYTES] = "";

		for (size_t at = 0; examples[i].text[at]; at++) {
			unsigned char letter = (unsigned char)examples[i].text[at];

			upper[at] = (char)toupper(letter);
			lower[at] = (char)tolower(letter);
			spaced[at] = (char)(letter == '_' ? ' ' : letter);
		}
		assert_steps(upper, USUAL);
		assert_steps(lower, USUAL);
		assert_steps(spaced, USUAL);
	}
}

TEST(test_page_headers_between_the_lines_are_skipped)
{
	static const char header[] =
		"\n```\nPart. No\tAB123X\tREV\tV1.0\tPage 7 of 30\n-----\t---\n第 7 页\n```\n";

	for (size_t i = 0; i < ARRAY_LENGTH(examples); i++) {
		char text[EXAMPLE_BYTES] = "", *out = text;

		for (const char *at = examples[i].text; *at; at++)
			out = *at == '\n' ? stpcpy(out, header) : mempcpy(out, at, 1);
		assert_steps(text, USUAL);
	}
	assert_noted("R11\nExample Displays Ltd\nR29", "2: \"Example Displays Ltd\" is no step");
}

TEST(test_chinese_text_is_read_in_any_encoding)
{
	/* In GBK, the comment's last character ends in the byte of a backslash. */
	static const char gbk[] = "write_i\xA3\xA8"
				  "0x11\xA3\xA9\xA3\xBB //\xB3\xF5\x95\x5C\r\nwrite_i(0x29);";
	static const char utf16[] = "\xFF\xFE"
				    "R\0"
				    "1\0"
				    "1\0\r\0\n\0"
				    "R\0"
				    "2\0"
				    "9\0";
	struct outcome wide = import_bytes(utf16, sizeof(utf16) - 1, (struct import_options){ 0 });

	assert_string_equal(wide.steps, "cmd 11; cmd 29");
	assert_steps(gbk, "cmd 11; cmd 29");
	assert_steps("MIPI．WRITE（0x39，0×B5，０ｘ１２，0x34）；／／设置\n"
		     "R：\n"
		     "MIPI.WRITE(0x05,0x11) 退出睡眠\n"
		     "延时120毫秒",
		     USUAL);
}

TEST(test_mail_quotes_and_markdown_escapes_are_ignored)
{
	assert_steps("Hello,\n> LCD\\_WR\\_REG(0x11);\n> > `delay_ms(5);`\nRegards",
		     "cmd 11; wait 5ms");
}

TEST(test_commented_out_writes_stay_out)
{
	assert_steps(";RB5 12\nR11\n-- R29", "cmd 11");
	assert_steps("//R01\n/* R10\nR28 */\n# R22\nR11 // R13\n#if 0\nR20\n#endif", "cmd 11");
}

TEST(test_a_comment_that_lost_its_end_cannot_hide_writes)
{
	assert_refused("write_i(0x11); /*wake*\nwrite_i(0x29); /*on*/",
		       "1: this comment has lost its end");
	assert_refused("write_i(0x11); /* wake\nwrite_i(0x29);",
		       "1: this comment has lost its end");
}

TEST(test_damaged_helper_definitions_do_no_harm)
{
	assert_steps("Remark:\n"
		     "{\n"
		     "1. Measured with the contrast at its default of 0x7F, in the dark;\n"
		     "\n"
		     "3.Start-up code\n"
		     "RST=0;\n"
		     " delay(500);\n"
		     " RST=1;\n"
		     " write i(0xAE);\n"
		     " /*off*/\n"
		     "\twrite_i(0xd5); write_i(0x50);\t/*clock*/ /*0x50*/\n"
		     "}\twrite_i(0xAF);\n"
		     "vo {\tid write_i(unsigned ch\tar c)\n"
		     "}\tA0=0; P2=c; /*code* E=0;\t<b>;]</b>\n"
		     "}\n"
		     "void write_d(unsigned char d)\n"
		     "{\n"
		     " P2=d; /*value*/\n"
		     "}\n",
		     "cmd AE; cmd D5 50; cmd AF");
}

TEST(test_power_rows_are_noted_and_their_waits_kept)
{
	assert_steps("W/R\tType\tRegister\n"
		     "\t\tTurn on VDDIO\n"
		     "\t\tDelay (Any)\n"
		     "\t\tDelay >5ms\n"
		     "w\t0x05\t0x11",
		     "wait 5ms; cmd 11");
	assert_noted("\t\tTurn on VDDIO\nw\t0x05\t0x11", "1: \"Turn on VDDIO\" is no step");
}

TEST(test_what_looks_like_a_write_is_never_skipped)
{
	assert_refused("cmd 11\n0xB5 0x12", "2: \"0xB5 0x12\" looks like");
	assert_refused("W_C(0xB5);\nwritecommand(0x11);", "1: \"W_C(0xB5)\" looks like a write");
	assert_refused("write_i(0x11);\nwrite_i 0x29);", "2: ");
	assert_refused("write_i(Ox11);", "1: \"Ox11\" has no known value");
	assert_refused("write_i(011);", "1: \"011\" has no known value");
	assert_refused("write_i(0x11);\nwrite_d(0x12;\nwrite_i(0x29);",
		       "2: write_d( is not closed");
	assert_refused("MIPI.WRITE(0x39,0xB5,,0x12)", "a value is missing");
	assert_refused("R11\nDelay 12O ms\nR29", "2: ");
	assert_refused("R11\nthen wait about 120 ms\nR29", "2: ");
	assert_refused("{0x11,0,{}},\n{0xB5,2,{0x12,0x34},\n{0x29,0,{}}", "2: ");
	assert_refused("write_i(0x11);\nbuf[0] = 0x00290500;\nwrite_i(0x29);", "2: ");
	assert_refused("u8 list[] = { 0x11, 0x80, 0x78 };", "how the bytes of \"list\" divide");
	assert_refused("mipi.write 0x39 0xB5 12", "1: ");
	assert_refused("cmd 11\n\nB5 12 34", "3: ");
	assert_refused("Just words.", "0: no init code found");
}

TEST(test_unknown_calls_can_be_given_a_role)
{
	assert_steps("W_C(0xB5); W_D(0x12); W_D(0x34); led(0x01); W_C(0x11); nap(120);", USUAL,
		     .calls = WORDS("W_C=command", "w_d=data", "nap=wait-ms", "led=ignore"));
}

TEST(test_macros_and_constants_have_their_values)
{
	assert_steps("#define PORCH 0xB5\n"
		     "#define HIGH (1 << 4 | BIT(1))\n"
		     "enum { WAKE = 0x11 };\n"
		     "const uint8_t low = 0x1234 & 0xFF;\n"
		     "writecommand(PORCH); writedata(HIGH); writedata((u8)low);\n"
		     "writecommand(WAKE); vTaskDelay(pdMS_TO_TICKS(2 * 60));",
		     USUAL);
	assert_refused("writecommand(WAKE);", "\"WAKE\" has no known value");
	assert_steps("writecommand(WAKE);", "cmd 11", .defines = WORDS("WAKE=0x11"));
	assert_refused("writecommand(1 / 0);", "has no known value");
}

TEST(test_a_wait_in_ticks_is_not_taken_for_milliseconds_silently)
{
	struct outcome converted =
		import_text("writecommand(0x11); vTaskDelay(pdMS_TO_TICKS(5));\n"
			    "vTaskDelay(20 / portTICK_PERIOD_MS); DelayX1ms(120);", );

	assert_string_equal(converted.steps, "cmd 11; wait 5ms; wait 20ms; wait 120ms");
	assert_string_equal(converted.notes, "");
	assert_noted("writecommand(0x11); vTaskDelay(12);", "counts ticks");
}

TEST(test_only_a_decided_branch_is_taken)
{
	assert_steps("#define TURN 2\n"
		     "#if TURN == 1\n"
		     "R01\n"
		     "#elif TURN == 2 && !defined(ABSENT)\n"
		     "R02\n"
		     "#else\n"
		     "R03\n"
		     "#endif",
		     "cmd 02");
	assert_steps("#ifndef GUARD\n"
		     "#define GUARD\n"
		     "R11\n"
		     "#ifdef DEBUG\n"
		     "puts(hello);\n"
		     "#endif\n"
		     "#endif",
		     "cmd 11");
	assert_refused("R11\n#ifdef IPS\nR21\n#endif", "2: the file does not say whether");
	assert_steps("R11\n#ifdef IPS\nR21\n#endif", "cmd 11; cmd 21", .defines = WORDS("IPS"));
	assert_refused("writereg(0x36,\n#if BGR\n8,\n#else\n0,\n#endif\n1);",
		       "2: the file does not say whether");
	assert_refused("writecommand(0x36);\nif (turned) writedata(0xC0);",
		       "2: this is in a loop or depends");
	assert_refused("for (i = 0; i < 4; i++) {\nwritecommand(0x00); }", "2: this is in a loop");
}

TEST(test_an_if_on_a_macro_is_decided)
{
	static const char code[] = "writecommand(0x36);\nif (TURN == 0) writedata(0x00);\n"
				   "else if (TURN == 1) { writedata(0xC0); }\nelse "
				   "writedata(0x70);\nwritecommand(0x11);";

	assert_steps(code, "cmd 36 00; cmd 11", .defines = WORDS("TURN=0"));
	assert_steps(code, "cmd 36 C0; cmd 11", .defines = WORDS("TURN=1"));
	assert_steps(code, "cmd 36 70; cmd 11", .defines = WORDS("TURN=2"));
	assert_refused(code, "4: this is in a loop or depends");
}

TEST(test_the_init_code_is_picked_from_a_driver)
{
	static const char driver[] =
		"void LCD_WR_REG(u8 r) { spi_send(0x00); spi_send(r); }\n"
		"void LCD_Sleep(void) { LCD_WR_REG(0x10); }\n"
		"void porch(void) { LCD_WR_REG(0xB5); LCD_WR_DATA(0x12); LCD_WR_DATA(0x34); }\n"
		"void LCD_Window(u16 x) { LCD_WR_REG(0x2A); LCD_WR_DATA(x); }\n"
		"void LCD_Init(void)\n"
		"{ porch(); LCD_WR_REG(0x11); delay_ms(120); }\n";

	assert_steps(driver, USUAL);
	assert_noted(driver, "2: \"LCD_Sleep\" is left out");
	assert_steps(driver, "cmd 10; cmd B5 12 34", .sections = WORDS("LCD_Sleep", "porch"));
	assert_steps(driver, "cmd 10", .first_line = 2, .last_line = 2);
	assert_refused(driver, "no function, table or property is named", .sections = WORDS("x"));
	assert_steps("panel-init-sequence = [05 00 01 11];\n"
		     "panel-exit-sequence = [05 00 01 10];",
		     "cmd 11");
	assert_steps("t[] = {{0x11,0,{}}};\n"
		     "void lcm_init(void) { MDELAY(5); push_table(t, sizeof(t), 1); }",
		     "wait 5ms; cmd 11");
	assert_refused("a[] = {{0x11,0,{}}};\nb[] = {{0x29,0,{}}};",
		       "2: \"b\" is one of several sequences");
	assert_steps(
		"void off();\nstatic err_t init(panel_t *p);\nvoid nap(void);\n"
		"static err_t init(panel_t *p) { writecommand(0x11); nap(); }\n"
		"void nap(void) { mdelay(9); }\nvoid off() { writecommand(0x28); }\nEXPORT(off);",
		"cmd 11; wait 9ms");
	assert_refused("void init(void) { writecommand(0x11); init(); }", "calls itself");
}

TEST(test_steps_keep_the_limits_of_a_profile)
{
	char text[EXAMPLE_BYTES] = "cmd", *out = text + strlen(text);

	for (int i = 0; i < 257; i++)
		out = stpcpy(out, " 2C");
	assert_refused(text, "at most 255 parameters");
	assert_refused("R11\ndelay 61000", "2: a wait lasts at most 60 s");
}

TEST(test_a_larger_input_is_refused_unread)
{
	struct import import;
	struct error error;

	assert_int_equal(import_parse(NULL, IMPORT_MAX_BYTES + 1, &(struct import_options){ 0 },
				      &import, &error),
			 PNL_ERROR_LIMIT);
	import_free(&import);
}

TEST(test_damaged_input_gives_sound_steps_or_an_error)
{
	static const char marks[] = "(){}[]<>,;=-#\"\\/*\n 0xRw";
	uint32_t seed = 1;

	for (size_t round = 0; round < 4000; round++) {
		char text[EXAMPLE_BYTES];
		size_t length = (size_t)snprintf(
			text, sizeof(text), "%s\n%s", examples[round % ARRAY_LENGTH(examples)].text,
			examples[test_random(&seed) % ARRAY_LENGTH(examples)].text);
		struct outcome outcome;

		for (int i = 0; i < 3; i++) {
			size_t at = test_random(&seed) % length;

			text[at] = marks[test_random(&seed) % strlen(marks)];
		}
		outcome = import_bytes(text, 1 + test_random(&seed) % length,
				       (struct import_options){ 0 });
		assert_true(outcome.errors[0] || strstr(outcome.steps, "cmd "));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_case_and_lost_underscores_do_not_matter),
		cmocka_unit_test(test_page_headers_between_the_lines_are_skipped),
		cmocka_unit_test(test_chinese_text_is_read_in_any_encoding),
		cmocka_unit_test(test_mail_quotes_and_markdown_escapes_are_ignored),
		cmocka_unit_test(test_commented_out_writes_stay_out),
		cmocka_unit_test(test_a_comment_that_lost_its_end_cannot_hide_writes),
		cmocka_unit_test(test_damaged_helper_definitions_do_no_harm),
		cmocka_unit_test(test_power_rows_are_noted_and_their_waits_kept),
		cmocka_unit_test(test_what_looks_like_a_write_is_never_skipped),
		cmocka_unit_test(test_unknown_calls_can_be_given_a_role),
		cmocka_unit_test(test_macros_and_constants_have_their_values),
		cmocka_unit_test(test_a_wait_in_ticks_is_not_taken_for_milliseconds_silently),
		cmocka_unit_test(test_only_a_decided_branch_is_taken),
		cmocka_unit_test(test_an_if_on_a_macro_is_decided),
		cmocka_unit_test(test_the_init_code_is_picked_from_a_driver),
		cmocka_unit_test(test_steps_keep_the_limits_of_a_profile),
		cmocka_unit_test(test_a_larger_input_is_refused_unread),
		cmocka_unit_test(test_damaged_input_gives_sound_steps_or_an_error),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
