/* Takes readings of one panel with the run's meter. */
#ifndef BURNIN_METER_H
#define BURNIN_METER_H

#include "clients/panel-burnin/optics.h"
#include "clients/panel-burnin/worker.h"

/* The first failure sticks, and later calls do nothing and give zeros. */
struct metering {
	struct worker *worker;
	int status;
	struct error error;
	bool is_meter_at_fault; /* and not the panel, the daemon or the stop */
	uint64_t stress_end_ns; /* while image sticking fades; otherwise 0 */
};

/* Shows a pattern and lets it settle. */
void meter_show(struct metering *metering, const char *pattern);
/* Waits until the picture has stood for this much of the recipe's time. */
void meter_wait(struct metering *metering, uint64_t stood_ns);
/* Reads what is shown, at the points that the pattern `marks` has, and gives their number. */
size_t meter_read(struct metering *metering, const char *marks,
		  struct reading readings[PATTERN_MAX_POINTS]);
/* Shows a pattern and reads its centre. */
struct reading meter_read_centre(struct metering *metering, const char *pattern);

#endif
