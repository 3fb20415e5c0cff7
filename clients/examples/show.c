/* show PANEL: switches the panel on and shows a colour ramp in its top left corner. */
#include <libpanel/panel.h>
#include <stdio.h>

int main(int argc, char **argv)
{
	static uint8_t rgb[32][64][3];
	struct pnl_connection *paneld = NULL;
	const char *panel = argc > 1 ? argv[1] : "";

	for (int y = 0; y < 32; y++)
		for (int x = 0; x < 64; x++) {
			rgb[y][x][0] = x * 4;
			rgb[y][x][1] = y * 8;
		}
	bool failed = pnl_connect(NULL, &paneld) || pnl_set_power(paneld, panel, true) ||
		      pnl_show(paneld, panel, PNL_FORMAT_RGB888, rgb, 64, 32, 0);
	if (failed)
		fprintf(stderr, "show: %s\n", pnl_error_message());
	pnl_disconnect(paneld);
	return failed;
}
