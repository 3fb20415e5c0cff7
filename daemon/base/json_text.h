#ifndef BASE_JSON_TEXT_H
#define BASE_JSON_TEXT_H

#include <jansson.h>

/*
 * A JSON string of a message, which may quote a path that is not UTF-8 or have been cut inside a
 * letter. NULL if out of memory.
 */
json_t *json_text(const char *message);
/* Takes over `item`. On failure it frees the list and leaves *list NULL, as json_pack() expects. */
void json_list_add(json_t **list, json_t *item);

#endif
