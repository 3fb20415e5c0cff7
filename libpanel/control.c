/* Calls that are one request and one reply. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "libpanel/private.h"

int pnl_run(struct pnl_connection *connection, const char *panel, const char *sequence)
{
	pnl_request(connection, PROTO_RUN, panel);
	proto_add_text(&connection->output, PROTO_TAG_TEXT, sequence);
	return pnl_call(connection, NULL);
}

int pnl_set_power(struct pnl_connection *connection, const char *panel, bool on)
{
	return pnl_run(connection, panel, on ? "on" : "off");
}

int pnl_sleep(struct pnl_connection *connection, const char *panel)
{
	return pnl_run(connection, panel, "sleep");
}

int pnl_wake(struct pnl_connection *connection, const char *panel)
{
	return pnl_run(connection, panel, "wake");
}

int pnl_set_brightness(struct pnl_connection *connection, const char *panel, unsigned int level)
{
	pnl_request(connection, PROTO_SET_BRIGHTNESS, panel);
	proto_add_number(&connection->output, PROTO_TAG_BRIGHTNESS, level);
	return pnl_call(connection, NULL);
}

int pnl_step(struct pnl_connection *connection, const char *panel, const char *step,
	     unsigned int flags, uint8_t *bytes, size_t capacity, size_t *count)
{
	struct proto_span reply, data;
	size_t stored;
	int ret;

	if (count)
		*count = 0;
	if (flags & ~(unsigned int)PNL_STEP_FORCE)
		return pnl_fail(PNL_ERROR_UNSUPPORTED, "unknown step flags in 0x%x", flags);
	pnl_request(connection, PROTO_STEP, panel);
	proto_add_text(&connection->output, PROTO_TAG_TEXT, step);
	proto_add_number(&connection->output, PROTO_TAG_FORCE, (flags & PNL_STEP_FORCE) != 0);
	ret = pnl_call(connection, &reply);
	if (ret < 0)
		return ret;
	data = proto_bytes(reply, PROTO_TAG_DATA);
	stored = bytes ? MIN(data.length, capacity) : 0;
	if (stored > 0)
		memcpy(bytes, data.bytes, stored);
	if (count)
		*count = stored;
	return 0;
}

static int check_count(const char *what, size_t count)
{
	if (count >= 1 && count <= PNL_STEP_MAX_BYTES)
		return 0;
	return pnl_fail(PNL_ERROR_INVALID, "a %s has 1 to %d bytes, not %zu", what,
			PNL_STEP_MAX_BYTES, count);
}

int pnl_command(struct pnl_connection *connection, const char *panel, const uint8_t *bytes,
		size_t count)
{
	char step[sizeof("cmd") + (size_t)3 * PNL_STEP_MAX_BYTES] = "cmd";
	int ret = check_count("command", count);

	if (ret < 0)
		return ret;
	for (size_t i = 0; i < count; i++)
		snprintf(step + strlen("cmd") + 3 * i, sizeof(" FF"), " %02X", bytes[i]);
	return pnl_step(connection, panel, step, 0, NULL, 0, NULL);
}

int pnl_read(struct pnl_connection *connection, const char *panel, uint8_t code, uint8_t *bytes,
	     size_t count)
{
	char step[32];
	size_t stored;
	int ret = check_count("read", count);

	if (ret < 0)
		return ret;
	snprintf(step, sizeof(step), "read %02X %zu", code, count);
	ret = pnl_step(connection, panel, step, 0, bytes, count, &stored);
	if (ret == 0 && stored != count)
		return pnl_fail(PNL_ERROR_NO_ANSWER, "\"%s\" gave %zu bytes", step, stored);
	return ret;
}

static int call_for_json(struct pnl_connection *connection, char **json)
{
	struct proto_span reply;
	int ret = pnl_call(connection, &reply);

	if (!json)
		return ret;
	*json = ret == 0 ? strdup(proto_text(reply, PROTO_TAG_JSON)) : NULL;
	return ret == 0 && !*json ? pnl_fail_no_memory() : ret;
}

int pnl_query(struct pnl_connection *connection, const char *panel, const char *name,
	      const char *json_arguments, char **json_reply)
{
	pnl_request(connection, PROTO_QUERY, panel);
	proto_add_text(&connection->output, PROTO_TAG_TEXT, name);
	if (json_arguments)
		proto_add_text(&connection->output, PROTO_TAG_JSON, json_arguments);
	return call_for_json(connection, json_reply);
}

int pnl_reload(struct pnl_connection *connection, char **json_summary)
{
	pnl_request(connection, PROTO_RELOAD, NULL);
	return call_for_json(connection, json_summary);
}

int pnl_claim(struct pnl_connection *connection, const char *panel, const char *holder)
{
	pnl_request(connection, PROTO_CLAIM, panel);
	proto_add_text(&connection->output, PROTO_TAG_HOLDER,
		       holder ? holder : program_invocation_short_name);
	return pnl_call(connection, NULL);
}

int pnl_release(struct pnl_connection *connection, const char *panel)
{
	pnl_request(connection, PROTO_RELEASE, panel);
	return pnl_call(connection, NULL);
}
