#include "base/json_text.h"

#include <stdlib.h>
#include <string.h>

#include "base/error.h"

json_t *json_text(const char *message)
{
	json_t *string = json_string(message);
	char plain[ERROR_MESSAGE_BYTES];
	size_t length = strnlen(message, sizeof(plain));

	if (string)
		return string;
	for (size_t i = 0; i < length; i++)
		plain[i] = (char)((unsigned char)message[i] < 0x80 ? message[i] : '?');
	return json_stringn(plain, length);
}

json_t *json_bytes(const uint8_t *bytes, size_t count)
{
	json_t *numbers = json_array();

	for (size_t i = 0; i < count; i++)
		json_list_add(&numbers, json_integer(bytes[i]));
	return numbers;
}

char *json_dump_text(const json_t *json, size_t flags, size_t spare_bytes)
{
	size_t length = json_dumpb(json, NULL, 0, flags);
	char *text = length ? calloc(length + spare_bytes + 1, 1) : NULL;

	if (text && json_dumpb(json, text, length, flags) == length)
		return text;
	free(text);
	return NULL;
}

void json_list_add(json_t **list, json_t *item)
{
	if (json_array_append_new(*list, item) == 0)
		return;
	json_decref(*list);
	*list = NULL;
}

void json_object_add(json_t **object, const char *key, json_t *value)
{
	if (json_object_set_new(*object, key, value) == 0)
		return;
	json_decref(*object);
	*object = NULL;
}
