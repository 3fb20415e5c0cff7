/* usb-sim: the simulator's models as USB devices under the unmodified libusb. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "base/log.h"
#include "tests/usb-sim/bench.h"

#define EXIT_USAGE 2
#define PRELOAD "libumockdev-preload.so.0"

static const char usage[] =
	"Usage: usb-sim [--site FILE] [--chip CHIP] [--flash CHIP:PIN] [-- COMMAND...]\n"
	"Offers simulated bridges to programs that use libusb.\n"
	"\n"
	"  --site FILE       the bridges and panels of a site file\n"
	"  --chip CHIP       a bridge with nothing wired to it\n"
	"  --flash CHIP:PIN  a bridge with an SPI flash whose chip select is on PIN\n"
	"\n"
	"With a COMMAND, runs it, and fails if it does or if a model reports a violation.\n"
	"Without, prints the environment that programs need, then takes commands such as\n"
	"\"watch report\" or \"watch glass out.ppm\" from standard input. Each answer is a line\n"
	"of JSON.\n";

static json_t *client_environment(void)
{
	/* A sanitized program would insist that its run-time library be loaded first. */
	g_autofree char *asan_options =
		g_strconcat("verify_asan_link_order=0:", g_getenv("ASAN_OPTIONS"), NULL);

	return json_pack("{ss ss ss}", "UMOCKDEV_DIR", g_getenv("UMOCKDEV_DIR"), "LD_PRELOAD",
			 PRELOAD, "ASAN_OPTIONS", asan_options);
}

static int run_command(struct bench *bench, char **arguments)
{
	g_auto(GStrv) environment = g_get_environ();
	g_autoptr(GError) failure = NULL;
	json_t *additions = client_environment(), *value;
	const char *name;
	int status;

	json_object_foreach (additions, name, value)
		environment = g_environ_setenv(environment, name, json_string_value(value), TRUE);
	json_decref(additions);
	if (!g_spawn_sync(NULL, arguments, environment,
			  G_SPAWN_SEARCH_PATH | G_SPAWN_CHILD_INHERITS_STDIN, NULL, NULL, NULL,
			  NULL, &status, &failure)) {
		log_error("%s", failure->message);
		return EXIT_FAILURE;
	}
	if (WIFEXITED(status) && WEXITSTATUS(status) != 0)
		return WEXITSTATUS(status);
	return WIFEXITED(status) && bench_violations(bench) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}

static void print_answer(json_t *answer)
{
	json_dumpf(answer, stdout, JSON_COMPACT);
	json_decref(answer);
	putchar('\n');
	fflush(stdout);
}

static json_t *answer_line(struct bench *bench, const char *line)
{
	g_auto(GStrv) words = NULL;
	struct error error;
	json_t *reply;
	int count;

	if (!g_shell_parse_argv(line, &count, &words, NULL))
		return json_pack("{ss}", "error", "the line is empty or has an open quote");
	if (bench_command(bench, (const char *const *)words, count, &reply, &error) < 0)
		return json_pack("{ss}", "error", error.message);
	return reply ? reply : json_object();
}

static int serve(struct bench *bench)
{
	size_t capacity = 0;
	char *line = NULL;

	print_answer(client_environment());
	while (getline(&line, &capacity, stdin) > 0)
		print_answer(answer_line(bench, line));
	free(line);
	return EXIT_SUCCESS;
}

static int add(struct bench *bench, int option, char *argument, struct error *error)
{
	char *pin = strchr(argument, ':');

	if (option == 's')
		return bench_add_site(bench, argument, error);
	if (option == 'c')
		return bench_add_chip(bench, argument, NULL, error);
	if (!pin)
		return error_set(error, PNL_ERROR_INVALID,
				 "--flash takes CHIP:PIN, as in ft232h:AD3");
	*pin = '\0';
	return bench_add_chip(bench, argument, pin + 1, error);
}

static int run(struct bench *bench, int argc, char **argv)
{
	static const struct option options[] = {
		{ "site", required_argument, NULL, 's' },
		{ "chip", required_argument, NULL, 'c' },
		{ "flash", required_argument, NULL, 'f' },
		{ "help", no_argument, NULL, 'h' },
		{ 0 },
	};
	struct error error;
	int option;

	while ((option = getopt_long(argc, argv, "+", options, NULL)) != -1) {
		if (option == 'h' || option == '?') {
			fputs(usage, option == 'h' ? stdout : stderr);
			return option == 'h' ? EXIT_SUCCESS : EXIT_USAGE;
		}
		if (add(bench, option, optarg, &error) < 0) {
			log_error("%s", error.message);
			return EXIT_FAILURE;
		}
	}
	bench_update(bench);
	return optind < argc ? run_command(bench, argv + optind) : serve(bench);
}

int main(int argc, char **argv)
{
	struct bench bench;
	int status;

	bench_init(&bench);
	status = run(&bench, argc, argv);
	bench_finish(&bench);
	return status;
}
