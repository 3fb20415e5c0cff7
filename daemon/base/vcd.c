#include "base/vcd.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"

#define NAME_BYTES 64
#define TIME_BYTES 24
#define CHANGE_BYTES (TIME_BYTES + 3 * VCD_MAX_SIGNALS)
#define HEADER_BYTES (128 + VCD_MAX_SIGNALS * (NAME_BYTES + 24))
/* Readers draw a level only up to the next time stamp. */
#define TAIL_NS 1000

struct vcd {
	uint32_t named, levels;
	uint64_t origin_ns, latest_ns;
	unsigned int unit_ns;
	bool started, truncated;
	size_t length, capacity;
	char text[];
};

static void append(struct vcd *vcd, const char *text)
{
	size_t length = strlen(text);

	memcpy(vcd->text + vcd->length, text, length + 1);
	vcd->length += length;
}

static void append_time(struct vcd *vcd, uint64_t time_ns)
{
	vcd->length += snprintf(vcd->text + vcd->length, TIME_BYTES, "#%" PRIu64 "\n",
				(time_ns - vcd->origin_ns) / vcd->unit_ns);
	vcd->latest_ns = time_ns;
}

static char identifier(unsigned int signal)
{
	return (char)(signal < 26 ? 'A' + signal : 'a' + signal - 26);
}

static void declare(struct vcd *vcd, unsigned int signal, const char *name)
{
	char word[NAME_BYTES], line[NAME_BYTES + 24];

	snprintf(word, sizeof(word), "%s", name);
	for (char *letter = word; *letter; letter++) {
		if (!isalnum((unsigned char)*letter))
			*letter = '_';
	}
	snprintf(line, sizeof(line), "$var wire 1 %c %s $end\n", identifier(signal), word);
	append(vcd, line);
	vcd->named |= UINT32_C(1) << signal;
}

struct vcd *vcd_new(const char *const *names, size_t name_count, size_t max_bytes)
{
	return vcd_new_in_units(names, name_count, 1, max_bytes);
}

struct vcd *vcd_new_in_units(const char *const *names, size_t name_count, unsigned int unit_ns,
			     size_t max_bytes)
{
	size_t capacity = MAX(max_bytes, HEADER_BYTES + CHANGE_BYTES + TIME_BYTES);
	struct vcd *vcd = malloc(sizeof(*vcd) + capacity);

	if (!vcd)
		return NULL;
	*vcd = (struct vcd){ .unit_ns = unit_ns, .capacity = capacity };
	vcd->length = snprintf(vcd->text, capacity,
			       "$timescale %u ns $end\n$scope module paneld $end\n", unit_ns);
	for (unsigned int i = 0; i < MIN(name_count, VCD_MAX_SIGNALS); i++) {
		if (names[i])
			declare(vcd, i, names[i]);
	}
	append(vcd, "$upscope $end\n$enddefinitions $end\n");
	return vcd;
}

void vcd_free(struct vcd *vcd)
{
	free(vcd);
}

void vcd_set(struct vcd *vcd, uint64_t time_ns, uint32_t levels)
{
	uint32_t changed = vcd->named & (vcd->started ? vcd->levels ^ levels : UINT32_MAX);

	if (!changed)
		return;
	if (vcd->length + CHANGE_BYTES + TIME_BYTES > vcd->capacity) {
		vcd->truncated = true;
		return;
	}
	if (!vcd->started)
		vcd->origin_ns = time_ns;
	if (!vcd->started || time_ns > vcd->latest_ns)
		append_time(vcd, time_ns);
	for (; changed; changed &= changed - 1) {
		unsigned int signal = __builtin_ctz(changed);

		append(vcd,
		       (char[]){ levels >> signal & 1 ? '1' : '0', identifier(signal), '\n', 0 });
	}
	vcd->levels = levels;
	vcd->started = true;
}

const char *vcd_finish(struct vcd *vcd)
{
	append_time(vcd, vcd->latest_ns + TAIL_NS);
	vcd->named = 0;
	return vcd->text;
}

bool vcd_is_truncated(const struct vcd *vcd)
{
	return vcd->truncated;
}
