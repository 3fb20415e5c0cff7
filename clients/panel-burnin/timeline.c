#include "clients/panel-burnin/timeline.h"

#include <string.h>

#include "base/json_text.h"
#include "base/util.h"

static void widen_slots(struct timeline *timeline)
{
	for (size_t i = 0; i < TIMELINE_SLOTS / 2; i++)
		timeline->slots[i] = MAX(timeline->slots[2 * i], timeline->slots[2 * i + 1]);
	memset(timeline->slots + TIMELINE_SLOTS / 2, TIMELINE_NONE, TIMELINE_SLOTS / 2);
	timeline->slot_shift++;
}

void timeline_mark(struct timeline *timeline, uint64_t from_ms, uint64_t to_ms,
		   enum timeline_state state)
{
	while (to_ms >> timeline->slot_shift >= TIMELINE_SLOTS)
		widen_slots(timeline);
	for (uint64_t i = from_ms >> timeline->slot_shift; i <= to_ms >> timeline->slot_shift; i++)
		timeline->slots[i] = MAX(timeline->slots[i], (uint8_t)state);
}

json_t *timeline_json(const struct timeline *timeline)
{
	static const char *const words[] = { "", "other", "lit", "lost", "fail" };
	json_t *list = json_array();

	for (json_int_t from = 0, to; list && from < TIMELINE_SLOTS; from = to) {
		uint8_t state = timeline->slots[from];

		for (to = from + 1; to < TIMELINE_SLOTS && timeline->slots[to] == state;)
			to++;
		if (state != TIMELINE_NONE)
			json_list_add(&list, json_pack("{s:s, s:I, s:I}", "state", words[state],
						       "from_ms", from << timeline->slot_shift,
						       "to_ms", to << timeline->slot_shift));
	}
	return list;
}
