/* Keeps and logs broken limits, in bounded memory and at a bounded rate. */
#include <stdio.h>
#include <string.h>

#include "base/json_text.h"
#include "base/log.h"
#include "sim/board.h"

/* The first of each kind is always logged; repeats share this interval. */
#define REPEAT_LOG_INTERVAL_NS (10 * NS_PER_S)

static struct sim_violation *find(struct sim_violations *all, const char *part, const char *kind)
{
	for (size_t i = 0; i < all->kind_count; i++) {
		if (strcmp(all->kinds[i].part, part) == 0 && strcmp(all->kinds[i].kind, kind) == 0)
			return &all->kinds[i];
	}
	return NULL;
}

static const char *culprit(const struct sim_board *board, const struct sim_violation *violation)
{
	return violation->part[0] ? violation->part : board->chip->name;
}

static void __attribute__((format(printf, 5, 0)))
add(struct sim_board *board, const char *part, uint64_t now_ns, const char *kind,
    const char *format, va_list arguments)
{
	struct sim_violations *all = &board->violations;
	struct sim_violation *known = find(all, part, kind);
	bool is_listed_now = !known && all->kind_count < ARRAY_LENGTH(all->kinds);
	struct sim_violation unlisted, *violation = &unlisted;

	if (all->excused)
		return;
	if (is_listed_now)
		violation = &all->kinds[all->kind_count++];
	else if (known)
		known->count++;
	else
		all->unlisted_count++;
	if (!is_listed_now && now_ns < all->next_log_ns)
		return;

	*violation = (struct sim_violation){ .time_ns = now_ns, .count = 1 };
	snprintf(violation->part, sizeof(violation->part), "%s", part);
	snprintf(violation->kind, sizeof(violation->kind), "%s", kind);
	vsnprintf(violation->text, sizeof(violation->text), format, arguments);
	log_warning("simulated %s: violation %s: %s", culprit(board, violation), kind,
		    violation->text);
	all->next_log_ns = now_ns + REPEAT_LOG_INTERVAL_NS;
}

void sim_part_violation(struct sim_part *part, uint64_t now_ns, const char *kind,
			const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add(part->socket->board, part->socket->name, now_ns, kind, format, arguments);
	va_end(arguments);
}

void sim_board_violation(struct sim_board *board, const char *kind, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add(board, "", board->wire_ns, kind, format, arguments);
	va_end(arguments);
}

static bool concerns(const struct sim_violation *violation, const char *part)
{
	return !part || !violation->part[0] || strcmp(violation->part, part) == 0;
}

size_t sim_violations_count(const struct sim_board *board, const char *part, struct error *first)
{
	const struct sim_violations *all = &board->violations;
	size_t count = 0;

	if (first)
		*first = (struct error){ 0 };
	for (size_t i = 0; i < all->kind_count; i++) {
		const struct sim_violation *violation = &all->kinds[i];

		if (!concerns(violation, part))
			continue;
		if (first && count == 0)
			error_format(first, PNL_ERROR_RULE, "%s: %s: %s", culprit(board, violation),
				     violation->kind, violation->text);
		count += violation->count;
	}
	return count + all->unlisted_count;
}

json_t *sim_violations_report(const struct sim_board *board, const char *part)
{
	json_t *list = json_array();

	for (size_t i = 0; list && i < board->violations.kind_count; i++) {
		const struct sim_violation *violation = &board->violations.kinds[i];

		if (concerns(violation, part))
			json_list_add(&list, json_pack("{ss ss ss sI sI}", "part",
						       culprit(board, violation), "kind",
						       violation->kind, "message", violation->text,
						       "count", (json_int_t)violation->count,
						       "time_ns", (json_int_t)violation->time_ns));
	}
	return list;
}
