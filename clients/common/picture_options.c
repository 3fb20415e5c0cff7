#include "clients/common/picture_options.h"

#include <ctype.h>
#include <stdlib.h>

#include "base/clock.h"

#define MIN_FPS 0.001
#define MAX_FPS 10000.0

int fit_from_options(const struct cli *cli, struct fit *fit, struct error *error)
{
	static const char *const modes[] = { [FIT_CONTAIN] = "contain",
					     [FIT_COVER] = "cover",
					     [FIT_STRETCH] = "stretch",
					     [FIT_NONE] = "none",
					     NULL };
	static const char *const dithers[] = { [DITHER_DIFFUSION] = "diffusion",
					       [DITHER_ORDERED] = "ordered",
					       [DITHER_NONE] = "none",
					       NULL };
	const char *background = cli_value(cli, "background");
	int mode = fit->mode, dither = fit->dither;

	if (cli_choice(cli, "fit", modes, &mode, error) < 0 ||
	    cli_choice(cli, "dither", dithers, &dither, error) < 0)
		return CLI_ERROR_USAGE;
	if (background && !colour_parse(background, &fit->background))
		return cli_usage_error(
			error, "--background needs a colour such as white or FF8000, not \"%s\"",
			background);
	fit->mode = mode;
	fit->dither = dither;
	return 0;
}

int size_from_options(const struct cli *cli, int *width, int *height, struct error *error)
{
	const char *text = cli_value(cli, "size");
	long across, down = 0;
	char *end;

	if (!text)
		return 0;
	across = strtol(text, &end, 10);
	if (tolower((unsigned char)*end) == 'x')
		down = strtol(end + 1, &end, 10);
	if (*end || across < 1 || down < 1)
		return cli_usage_error(
			error, "--size needs WIDTHxHEIGHT, such as 320x240, not \"%s\"", text);
	if (picture_check_size(across, down, error) < 0)
		return cli_usage_error(error, "--size: %s", error->message);
	*width = (int)across;
	*height = (int)down;
	return 0;
}

int period_from_options(const struct cli *cli, uint64_t *period_ns, struct error *error)
{
	const char *text = cli_value(cli, "fps");
	double frames, seconds = 1;
	char *end;

	if (!text)
		return 0;
	frames = strtod(text, &end);
	if (*end == '/')
		seconds = strtod(end + 1, &end);
	if (!isdigit((unsigned char)text[0]) || *end || !(seconds > 0) ||
	    (frames != 0 && !(frames / seconds >= MIN_FPS && frames / seconds <= MAX_FPS)))
		return cli_usage_error(
			error, "--fps needs a rate such as 25, 29.97 or 30000/1001, not \"%s\"",
			text);
	*period_ns = frames > 0 ? (uint64_t)((double)NS_PER_S * seconds / frames) : 0;
	return 0;
}
