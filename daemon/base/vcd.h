/* Writes one-bit signals as a Value Change Dump of bounded size, which PulseView opens. */
#ifndef BASE_VCD_H
#define BASE_VCD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define VCD_MAX_SIGNALS 32

struct vcd;

/* Signal n is bit n of the levels; one whose name is NULL is left out. NULL if out of memory. */
struct vcd *vcd_new(const char *const *names, size_t name_count, size_t max_bytes);
/* The same with times rounded down to `unit_ns`: 1, 10 or 100. Viewers need less memory for it. */
struct vcd *vcd_new_in_units(const char *const *names, size_t name_count, unsigned int unit_ns,
			     size_t max_bytes);
void vcd_free(struct vcd *vcd);

/* The first call is time 0. A time that runs backwards counts as the latest one. */
void vcd_set(struct vcd *vcd, uint64_t time_ns, uint32_t levels);

/* Ends the dump. The text lives until vcd_free(). */
const char *vcd_finish(struct vcd *vcd);
/* Whether changes were dropped from the end for lack of room. */
bool vcd_is_truncated(const struct vcd *vcd);

#endif
