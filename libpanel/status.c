/* A status is a copy of the daemon's fields, looked up on demand. */
#include <stdlib.h>
#include <string.h>

#include "libpanel/private.h"

struct pnl_status {
	struct proto_span fields;
};

/* One allocation: the statuses, then the bytes they point into. */
struct pnl_list {
	size_t count;
	struct pnl_status statuses[];
};

static struct proto_span copy_span(void *room, struct proto_span span)
{
	if (span.length > 0)
		memcpy(room, span.bytes, span.length);
	return (struct proto_span){ room, span.length };
}

int pnl_get_list(struct pnl_connection *connection, struct pnl_list **list)
{
	struct proto_span reply, rest, fields;
	struct pnl_list *made;
	size_t count = 0;
	int ret;

	*list = NULL;
	pnl_request(connection, PROTO_GET_STATUS, NULL);
	ret = pnl_call(connection, &reply);
	if (ret < 0)
		return ret;
	for (rest = reply; proto_next(&rest, PROTO_TAG_STATUS, &fields);)
		count++;
	made = malloc(sizeof(*made) + count * sizeof(made->statuses[0]) + reply.length);
	if (!made)
		return pnl_fail_no_memory();
	made->count = count;
	rest = copy_span(made->statuses + count, reply);
	for (size_t i = 0; i < count; i++)
		proto_next(&rest, PROTO_TAG_STATUS, &made->statuses[i].fields);
	*list = made;
	return 0;
}

void pnl_list_free(struct pnl_list *list)
{
	free(list);
}

size_t pnl_list_count(const struct pnl_list *list)
{
	return list->count;
}

const struct pnl_status *pnl_list_status(const struct pnl_list *list, size_t index)
{
	return index < list->count ? &list->statuses[index] : NULL;
}

int pnl_get_status(struct pnl_connection *connection, const char *panel, struct pnl_status **status)
{
	struct proto_span reply, fields;
	int ret;

	*status = NULL;
	/* Naming no panel would ask for all of them. */
	pnl_request(connection, PROTO_GET_STATUS, panel ? panel : "");
	ret = pnl_call(connection, &reply);
	if (ret < 0)
		return ret;
	fields = proto_bytes(reply, PROTO_TAG_STATUS);
	*status = malloc(sizeof(**status) + fields.length);
	if (!*status)
		return pnl_fail_no_memory();
	(*status)->fields = copy_span(*status + 1, fields);
	return 0;
}

void pnl_status_free(struct pnl_status *status)
{
	free(status);
}

const char *pnl_status_name(const struct pnl_status *status)
{
	return proto_text(status->fields, PROTO_TAG_PANEL);
}

const char *pnl_status_profile(const struct pnl_status *status)
{
	return proto_text(status->fields, PROTO_TAG_PROFILE);
}

const char *pnl_status_state(const struct pnl_status *status)
{
	return proto_text(status->fields, PROTO_TAG_STATE);
}

const char *pnl_status_reason(const struct pnl_status *status)
{
	return proto_text(status->fields, PROTO_TAG_REASON);
}

const char *pnl_status_holder(const struct pnl_status *status)
{
	return proto_text(status->fields, PROTO_TAG_HOLDER);
}

const char *pnl_status_json(const struct pnl_status *status)
{
	return proto_text(status->fields, PROTO_TAG_JSON);
}

int pnl_status_width(const struct pnl_status *status)
{
	return (int)proto_number(status->fields, PROTO_TAG_WIDTH, 0);
}

int pnl_status_height(const struct pnl_status *status)
{
	return (int)proto_number(status->fields, PROTO_TAG_HEIGHT, 0);
}

int pnl_status_bits_per_pixel(const struct pnl_status *status)
{
	return (int)proto_number(status->fields, PROTO_TAG_BITS_PER_PIXEL, 0);
}

bool pnl_status_is_round(const struct pnl_status *status)
{
	return proto_number(status->fields, PROTO_TAG_ROUND, 0) != 0;
}

bool pnl_status_is_simulated(const struct pnl_status *status)
{
	return proto_number(status->fields, PROTO_TAG_SIMULATED, 0) != 0;
}

unsigned int pnl_status_brightness(const struct pnl_status *status)
{
	return (unsigned int)proto_number(status->fields, PROTO_TAG_BRIGHTNESS, 0);
}

unsigned int pnl_status_brightness_max(const struct pnl_status *status)
{
	return (unsigned int)proto_number(status->fields, PROTO_TAG_BRIGHTNESS_MAX, 0);
}

uint64_t pnl_status_frames_presented(const struct pnl_status *status)
{
	return (uint64_t)proto_number(status->fields, PROTO_TAG_FRAMES_PRESENTED, 0);
}

uint64_t pnl_status_frames_dropped(const struct pnl_status *status)
{
	return (uint64_t)proto_number(status->fields, PROTO_TAG_FRAMES_DROPPED, 0);
}
