#include "base/hint.h"

#include <ctype.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#include "base/util.h"

#define COMPARED_BYTES 48

static bool same_letter(char a, char b)
{
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Letters added, dropped, changed or swapped with their neighbour. */
static size_t edit_distance(const char *a, const char *b)
{
	size_t a_length = strnlen(a, COMPARED_BYTES), b_length = strnlen(b, COMPARED_BYTES);
	uint8_t cost[COMPARED_BYTES + 1][COMPARED_BYTES + 1] = { 0 };

	for (size_t j = 0; j <= b_length; j++)
		cost[0][j] = j;
	for (size_t i = 1; i <= a_length; i++) {
		cost[i][0] = i;
		for (size_t j = 1; j <= b_length; j++) {
			int best = MIN(cost[i - 1][j], cost[i][j - 1]) + 1;

			best = MIN(best, cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]));
			if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
			    same_letter(a[i - 2], b[j - 1]))
				best = MIN(best, cost[i - 2][j - 2] + 1);
			cost[i][j] = best;
		}
	}
	return cost[a_length][b_length];
}

/* "clock" is near "clock_hz", and "rotation" near "rotate", though many letters differ. */
static bool start_alike(const char *a, const char *b)
{
	size_t compared = MIN(MIN(strlen(a), strlen(b)), 5);

	return compared >= 3 && strncasecmp(a, b, compared) == 0;
}

static void append_word(char list[HINT_LIST_BYTES], const char *word)
{
	size_t used = strlen(list);

	if (used + strlen(word) + sizeof(", , ...") <= HINT_LIST_BYTES)
		snprintf(list + used, HINT_LIST_BYTES - used, "%s%s", used ? ", " : "", word);
	else if (!strstr(list, "..."))
		snprintf(list + used, HINT_LIST_BYTES - used, ", ...");
}

void hint_init(struct hint *hint, const char *unknown_word)
{
	*hint = (struct hint){ .word = unknown_word, .distance = SIZE_MAX };
}

void hint_add(struct hint *hint, const char *known_word)
{
	size_t distance = edit_distance(hint->word, known_word);
	bool near = distance <= (strlen(hint->word) + 1) / 3 || start_alike(hint->word, known_word);

	if (near && distance < hint->distance) {
		hint->nearest = known_word;
		hint->distance = distance;
	}
	if (near && strncasecmp(hint->word, known_word, strlen(hint->word)) == 0) {
		append_word(hint->completions, known_word);
		hint->completion_count++;
	}
	append_word(hint->known, known_word);
}

const char *hint_text(struct hint *hint)
{
	/* "ssd1306" fits several sizes of glass, and naming only one would mislead. */
	if (hint->completion_count > 1)
		snprintf(hint->text, sizeof(hint->text), "use one of: %s", hint->completions);
	else if (hint->nearest)
		snprintf(hint->text, sizeof(hint->text), "did you mean \"%s\"?", hint->nearest);
	else if (hint->known[0])
		snprintf(hint->text, sizeof(hint->text), "use one of: %s", hint->known);
	else
		snprintf(hint->text, sizeof(hint->text), "there is none to choose from");
	return hint->text;
}

const char *hint_among(struct hint *hint, const char *unknown_word, const char *const *known_words)
{
	hint_init(hint, unknown_word);
	for (; *known_words; known_words++)
		hint_add(hint, *known_words);
	return hint_text(hint);
}

int word_index(const char *word, const char *const *words)
{
	for (int i = 0; words[i]; i++)
		if (strcasecmp(word, words[i]) == 0)
			return i;
	return -1;
}
