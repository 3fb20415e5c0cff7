#include "clients/panelctl/byte_words.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define SEPARATORS " ,\t"

int byte_word_parse(const char *text, size_t length, uint8_t *byte, struct error *error)
{
	size_t prefix = strncasecmp(text, "0x", 2) == 0 ? 2 : 0;
	size_t digits = strspn(text + prefix, "0123456789abcdefABCDEF");
	size_t suffix = !prefix && strncasecmp(text + digits, "h", 1) == 0;

	if (digits < 1 || digits > 2 || prefix + digits + suffix != length)
		return cli_usage_error(error, "\"%.*s\" is not a byte in hex, such as 51 or 0x51",
				       (int)length, text);
	*byte = strtoul(text + prefix, NULL, 16);
	return 0;
}

int byte_words_parse(const char *const *words, struct byte_list *list, struct error *error)
{
	list->count = 0;
	for (; *words; words++) {
		for (const char *word = *words; *(word += strspn(word, SEPARATORS));) {
			size_t length = strcspn(word, SEPARATORS);

			if (list->count == sizeof(list->bytes))
				return cli_usage_error(error, "at most %zu bytes go at once",
						       sizeof(list->bytes));
			if (byte_word_parse(word, length, &list->bytes[list->count++], error) < 0)
				return CLI_ERROR_USAGE;
			word += length;
		}
	}
	return 0;
}
