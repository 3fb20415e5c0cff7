/* Bytes on the command line, in hex as datasheets print them: 51, 0x51 or 51h. */
#ifndef CLIENTS_PANELCTL_BYTE_WORDS_H
#define CLIENTS_PANELCTL_BYTE_WORDS_H

#include "clients/common/cli.h"

struct byte_list {
	uint8_t bytes[PNL_STEP_MAX_BYTES];
	size_t count;
};

int byte_word_parse(const char *text, size_t length, uint8_t *byte, struct error *error);
/* `words` ends with NULL. A word may hold several bytes, as when a line was pasted in quotes. */
int byte_words_parse(const char *const *words, struct byte_list *list, struct error *error);

#endif
