#include <limits.h>
#include <stdio.h>

#include "base/clock.h"
#include "clients/common/interrupt.h"
#include "clients/panelctl/commands.h"

/* What this type of event carries beside its type, panel and time. */
static json_t *event_details(const struct pnl_event *event)
{
	switch (pnl_event_get_type(event)) {
	case PNL_EVENT_STATE:
	case PNL_EVENT_FAULT:
	case PNL_EVENT_RECOVERED:
		return json_pack("{s:s,s:o}", "state", pnl_event_state(event), "reason",
				 report_string(pnl_event_reason(event)));
	case PNL_EVENT_BRIGHTNESS:
		return json_pack("{s:I}", "brightness", (json_int_t)pnl_event_brightness(event));
	case PNL_EVENT_TOUCH_DOWN:
	case PNL_EVENT_TOUCH_MOVE:
	case PNL_EVENT_TOUCH_UP:
		return json_pack("{s:i,s:i,s:i}", "x", pnl_event_x(event), "y", pnl_event_y(event),
				 "finger", pnl_event_finger(event));
	default:
		return json_object();
	}
}

static int print_as_json(const struct pnl_event *event, json_t *details, struct error *error)
{
	json_t *all = json_pack(
		"{s:s,s:s,s:I}", "type", pnl_event_type_name(pnl_event_get_type(event)), "panel",
		pnl_event_panel(event), "time_ns", (json_int_t)pnl_event_time_ns(event));

	if (json_object_update(all, details) == 0)
		return report_json(all, error);
	json_decref(all);
	return error_no_memory(error);
}

static int print_as_text(const struct pnl_event *event, json_t *details, struct error *error)
{
	const char *key;
	json_t *value;

	printf("%.3f %s %s", (double)pnl_event_time_ns(event) / NS_PER_S,
	       pnl_event_panel(event)[0] ? pnl_event_panel(event) : "-",
	       pnl_event_type_name(pnl_event_get_type(event)));
	json_object_foreach (details, key, value) {
		if (json_is_integer(value))
			printf(" %s=%" JSON_INTEGER_FORMAT, key, json_integer_value(value));
		else if (json_string_length(value) > 0)
			printf(" %s=%s", key, json_string_value(value));
	}
	putchar('\n');
	return report_flush(error);
}

static int print_event(const struct cli *cli, const struct pnl_event *event, struct error *error)
{
	json_t *details = event_details(event);
	int ret;

	if (!details)
		return error_no_memory(error);
	ret = (cli->json ? print_as_json : print_as_text)(event, details, error);
	json_decref(details);
	return ret;
}

/* Returns 1 with an event, and 0 if interrupted. */
static int wait_for_event(struct cli *cli, const struct pnl_event **event, struct error *error)
{
	struct clock *clock = clock_real();
	uint64_t deadline_ns = CLOCK_NEVER;

	if (cli_flag(cli, "timeout") && cli->timeout_ms != PNL_FOREVER)
		deadline_ns = clock_now_ns(clock) + cli->timeout_ms * NS_PER_MS;
	while (!interrupt_requested()) {
		int ret = pnl_next_event(cli->connection, 0, event);

		if (ret != PNL_ERROR_TIMEOUT)
			return ret < 0 ? remote_check(ret, error) : 1;
		if (clock_now_ns(clock) >= deadline_ns)
			return error_set(error, PNL_ERROR_TIMEOUT, "no event came within %d ms",
					 cli->timeout_ms);
		interrupt_wait(pnl_fd(cli->connection), deadline_ns);
	}
	return 0;
}

static int run_events(struct cli *cli, struct error *error)
{
	const char *panel = cli->words[0];
	long left = LONG_MAX;
	int ret = cli_integer(cli, "count", 1, INT32_MAX, &left, error);

	if (ret == 0)
		ret = remote_connect(cli, error);
	if (ret == 0)
		ret = remote_check(pnl_subscribe(cli->connection, panel), error);
	if (ret < 0)
		return ret;
	interrupt_catch();
	fprintf(stderr, "panelctl: listening for events of %s\n", panel ? panel : "all panels");
	for (; left > 0 && ret == 0; left--) {
		const struct pnl_event *event;

		ret = wait_for_event(cli, &event, error);
		if (ret <= 0)
			break;
		ret = print_event(cli, event, error);
	}
	return ret;
}

const struct cli_command command_events = {
	.name = "events",
	.words = "[NAME]",
	.max_words = 1,
	.summary = "print state changes, faults and touches",
	.details =
		"One event a line, until Ctrl-C. It says \"listening\" on standard error once no\n"
		"event can be missed. With --timeout it fails if none comes for that long.\n",
	.options = (const struct cli_option[]){ { "count", "N", "exit after N events" }, { 0 } },
	.run = run_events,
};
