/* Building JSON so that running out of memory shows once, as NULL at the end. */
#ifndef BASE_JSON_TEXT_H
#define BASE_JSON_TEXT_H

#include <jansson.h>
#include <stdint.h>

/*
 * A JSON string of a message, which may quote a path that is not UTF-8 or have been cut inside a
 * letter. NULL if out of memory.
 */
json_t *json_text(const char *message);
/* A list of numbers. NULL if out of memory. */
json_t *json_bytes(const uint8_t *bytes, size_t count);

/*
 * In the place of json_dumps(), which returns damaged text if memory runs out inside a key
 * (jansson 2.14). The text is followed by `spare_bytes` and one more of zeros; free() it.
 */
char *json_dump_text(const json_t *json, size_t flags, size_t spare_bytes);

/* Takes over `item`. On failure it frees the list and leaves *list NULL, as json_pack() expects. */
void json_list_add(json_t **list, json_t *item);
/* The same for a member of an object. */
void json_object_add(json_t **object, const char *key, json_t *value);

#endif
