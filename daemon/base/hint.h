/* The next step after a word that is not known: the nearest known one, or else all of them. */
#ifndef BASE_HINT_H
#define BASE_HINT_H

#include <stddef.h>

#define HINT_LIST_BYTES 320

struct hint {
	const char *word;
	const char *nearest;
	size_t distance;
	char known[HINT_LIST_BYTES];
	/* The known words that start with the unknown one. */
	char completions[HINT_LIST_BYTES];
	size_t completion_count;
	char text[352];
};

void hint_init(struct hint *hint, const char *unknown_word);
/* `known_word` must live until hint_text(). */
void hint_add(struct hint *hint, const char *known_word);
/* `did you mean "x"?` or `use one of: a, b`. It lives as long as the hint. */
const char *hint_text(struct hint *hint);
/* All three, for a NULL-terminated list. */
const char *hint_among(struct hint *hint, const char *unknown_word, const char *const *known_words);

/* The position in a NULL-terminated list, in any letter case; -1 if it is not there. */
int word_index(const char *word, const char *const *words);

#endif
