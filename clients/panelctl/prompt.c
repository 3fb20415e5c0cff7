#include "config.h"

#include "clients/panelctl/prompt.h"

#include <stdio.h>
#include <stdlib.h>

#ifdef HAVE_LIBEDIT

#include <editline/readline.h>
#include <glib.h>
#include <locale.h>

#define HISTORY_LINES 1000

/* History is a convenience, so a file that cannot be read or written is no error. */
static void with_history_file(int (*use)(const char *path))
{
	const char *state = getenv("XDG_STATE_HOME");
	char *folder = state && *state
			       ? g_build_filename(state, "paneld", NULL)
			       : g_build_filename(g_get_home_dir(), ".local/state/paneld", NULL);
	char *path = g_build_filename(folder, "history", NULL);

	g_mkdir_with_parents(folder, 0700);
	use(path);
	g_free(path);
	g_free(folder);
}

void prompt_begin(void)
{
	setlocale(LC_CTYPE, "");
	using_history();
	stifle_history(HISTORY_LINES);
	with_history_file(read_history);
}

char *prompt_read(const char *prompt)
{
	char *line = readline(prompt);

	/* At once, because Ctrl-C ends the program. */
	if (line && *line) {
		add_history(line);
		with_history_file(write_history);
	}
	return line;
}

#else

void prompt_begin(void)
{
	puts("This build has no line editing or history: it was made without libedit.");
}

char *prompt_read(const char *prompt)
{
	char *line = NULL;
	size_t capacity = 0;

	fputs(prompt, stdout);
	fflush(stdout);
	if (getline(&line, &capacity, stdin) >= 0)
		return line;
	free(line);
	return NULL;
}

#endif
