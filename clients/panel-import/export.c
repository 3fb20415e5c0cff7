#include "clients/panel-import/export.h"

#include "clients/panel-import/quote.h"

#define BYTES_PER_LINE 12

static void write_row(const struct import_step *step, unsigned int wait_ms, FILE *out)
{
	if (!step->count)
		fputs("\t{ PANEL_INIT_DELAY, ", out);
	else
		fprintf(out, "\t{ 0x%02X, ", step->bytes[0]);
	fputs(step->count > 1 ? "(const uint8_t[]){" : "NULL", out);
	for (size_t i = 1; i < step->count; i++)
		fprintf(out, "%s0x%02X%s", i > 1 && i % BYTES_PER_LINE == 1 ? "\n\t\t" : " ",
			step->bytes[i], i + 1 < step->count ? "," : " }");
	fprintf(out, ", %zu, %u },\n", step->count ? step->count - 1 : 0, wait_ms);
}

/* The rows have the shape of ESP-IDF's, so they can be pasted into its tables too. */
void export_c(const struct import *import, const char *name, const char *source, FILE *out)
{
	fputs("/* Made by panel-import from ", out);
	quote_in_comment(source, out);
	fputs(". */\n"
	      "#include <stddef.h>\n#include <stdint.h>\n\n"
	      "#ifndef PANEL_INIT_DELAY\n"
	      "#define PANEL_INIT_DELAY (-1) /* in place of a command: only wait */\n\n"
	      "struct panel_init_step {\n"
	      "\tint command;\n\tconst uint8_t *parameters;\n\tsize_t parameter_count;\n"
	      "\tunsigned int then_wait_ms;\n};\n"
	      "#endif\n\n",
	      out);
	if (import->family == FAMILY_PAGE_OLED)
		fputs("/* This is a page OLED: send the parameters as command bytes, not as data. "
		      "*/\n",
		      out);
	fprintf(out, "const struct panel_init_step %s[] = {\n", name);
	for (const struct import_step *step = import->steps; step; step = step->next) {
		bool then_waits = step->count && step->next && !step->next->count;

		write_row(step, then_waits ? step->next->wait_ms : step->wait_ms, out);
		if (then_waits)
			step = step->next;
	}
	fprintf(out, "};\nconst size_t %s_count = sizeof(%s) / sizeof(*%s);\n", name, name, name);
}

void export_mipi_dbi(struct import *import, FILE *out)
{
	if (import->family == FAMILY_PAGE_OLED)
		import_error(import, 0,
			     "panel-mipi-dbi sends parameters as data and pixels by DCS commands, "
			     "which a "
			     "page OLED does not take; use --export c");
	fwrite(MIPI_DBI_MAGIC, 1, sizeof(MIPI_DBI_MAGIC), out);
	fputc(MIPI_DBI_VERSION, out);
	for (const struct import_step *step = import->steps; step; step = step->next) {
		for (unsigned int left_ms = step->wait_ms; left_ms;
		     left_ms -= MIN(left_ms, UINT8_MAX))
			fwrite((const uint8_t[]){ 0x00, 1, (uint8_t)MIN(left_ms, UINT8_MAX) }, 1, 3,
			       out);
		if (!step->count)
			continue;
		if (step->count == 2 && step->bytes[0] == 0x00)
			import_error(import, step->line,
				     "panel-mipi-dbi cannot express \"cmd 00 %02X\": it takes one "
				     "byte to "
				     "register 00 for a delay; use --export c",
				     step->bytes[1]);
		fputc(step->bytes[0], out);
		fputc((int)step->count - 1, out);
		fwrite(step->bytes + 1, 1, step->count - 1, out);
	}
}
