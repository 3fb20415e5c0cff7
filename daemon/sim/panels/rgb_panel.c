#include "sim/panels/rgb_panel.h"

#include <math.h>
#include <string.h>

#define T4_NS NS_PER_S
#define T5_T6_NS (10 * NS_PER_MS)
#define T9_NS (200 * NS_PER_US)
#define MIN_PWM_HZ 150
#define MAX_PWM_HZ 250

enum {
	RAIL_VCC,
	RAIL_VB,
};

static const struct sim_supply_rules tx11_supply = {
	.rails = { [RAIL_VCC] = { "vcc", .feeds_logic = true, .feeds_core = true },
		   [RAIL_VB] = { .name = "vb" } },
};

static const struct sim_supply_rules generic_supply = { .reset_low_ns = 0 };

struct range {
	const char *name;
	double actual, min, max;
};

void sim_rgb_init(struct sim_rgb_panel *panel, struct sim_model *model,
		  const struct sim_part_spec *spec, bool generic)
{
	*panel = (struct sim_rgb_panel){
		.model = model,
		.generic = generic,
		.width = generic ? spec->width : 480,
		.height = generic ? spec->height : 272,
		.pon_wire = generic ? SIM_NO_WIRE : sim_part_wire(&model->part, "pon"),
		.hrv_wire = generic ? SIM_NO_WIRE : sim_part_wire(&model->part, "hrv"),
		.vrv_wire = generic ? SIM_NO_WIRE : sim_part_wire(&model->part, "vrv"),
		.vcc_off_ns = SIM_LONG_AGO,
		.pon_high_ns = SIM_LONG_AGO,
		.t5_since_ns = SIM_LONG_AGO,
		.t6_since_ns = SIM_LONG_AGO,
	};
	sim_supply_init(&panel->supply, model, generic ? &generic_supply : &tx11_supply, spec);
}

static double frame_hz(const struct sim_rgb_signals *signals)
{
	return (double)signals->clock_hz /
	       MAX(signals->horizontal.total * signals->vertical.total, 1);
}

static bool check_ranges(struct sim_rgb_panel *panel, const struct range *ranges, size_t count,
			 uint64_t now_ns)
{
	for (const struct range *range = ranges; range < ranges + count; range++) {
		bool low = range->actual < range->min;

		if (!low && range->actual <= range->max)
			continue;
		sim_model_violation(panel->model, now_ns, "video-timing",
				    "%s is %g; the panel needs at %s %g", range->name,
				    range->actual, low ? "least" : "most",
				    low ? range->min : range->max);
		return false;
	}
	return true;
}

static bool check_timing(struct sim_rgb_panel *panel, uint64_t now_ns)
{
	const struct sim_rgb_signals *signals = &panel->signals;
	const struct sim_rgb_axis *line = &signals->horizontal, *frame = &signals->vertical;
	double clock_mhz = signals->clock_hz / 1e6;
	const struct range any_panel[] = {
		{ "the width (tHA)", line->active, panel->width, panel->width },
		{ "the height (tVA)", frame->active, panel->height, panel->height },
		{ "the horizontal front porch (tHFP)", line->front_porch, panel->generic ? 1 : 16,
		  INFINITY },
		{ "the vertical front porch (tVFP)", frame->front_porch, panel->generic ? 1 : 2,
		  INFINITY },
	};
	const struct range tx11[] = {
		{ "the clock in MHz (fCLK)", clock_mhz, 9.34, 11.19 },
		{ "the line in clocks (tH)", line->total, 612, 646 },
		{ "the line in us (tH)", line->total / clock_mhz, 54.7, 69.2 },
		{ "the HD pulse (tHPW)", line->pulse, 5, line->total - 5 },
		{ "the horizontal back porch (tHBP)", line->back_porch, 116, 116 },
		{ "the frame in lines (tV)", frame->total, 305, 344 },
		{ "the VD pulse (tVPW)", frame->pulse, 2, frame->total - 2 },
		{ "the vertical back porch (tVBP)", frame->back_porch, 31, 31 },
		{ "the frame rate (fV)", frame_hz(signals), 50, 60 },
	};

	if (signals->flaw && !panel->generic) {
		sim_model_violation(panel->model, now_ns, "rgb-output", "%s", signals->flaw);
		return false;
	}
	return check_ranges(panel, any_panel, ARRAY_LENGTH(any_panel), now_ns) &&
	       (panel->generic || check_ranges(panel, tx11, ARRAY_LENGTH(tx11), now_ns));
}

static void flag_order(struct sim_rgb_panel *panel, uint64_t now_ns, const char *text)
{
	sim_model_violation(panel->model, now_ns, "power-order", "%s", text);
}

static void check_deadline(struct sim_rgb_panel *panel, uint64_t *since_ns, uint64_t now_ns,
			   const char *text)
{
	if (*since_ns == SIM_LONG_AGO || sim_elapsed_ns(*since_ns, now_ns) <= T5_T6_NS)
		return;
	sim_model_violation(panel->model, now_ns, "step-too-late", "%s within 10 ms", text);
	*since_ns = SIM_LONG_AGO;
}

void sim_rgb_check_deadlines(struct sim_rgb_panel *panel, uint64_t now_ns)
{
	check_deadline(panel, &panel->t5_since_ns, now_ns,
		       "t5: the signals did not follow PON high");
	check_deadline(panel, &panel->t6_since_ns, now_ns,
		       "t6: PON did not go low after the signals stopped");
}

/* The PWM reaches the LEDs only with VB+, which is how t9 is kept while an FT812 boots. */
static void update_backlight(struct sim_rgb_panel *panel, uint64_t now_ns, bool by_host)
{
	bool on = panel->vb && panel->signals.duty > 0, began = on && !panel->backlight;

	panel->backlight = on;
	if (!began || !by_host || panel->pon_wire == SIM_NO_WIRE)
		return;
	if (!panel->pon)
		flag_order(panel, now_ns, "t9: the backlight came on before PON went high");
	else
		sim_model_waited(panel->model, panel->pon_high_ns, now_ns, T9_NS + 1, "power-order",
				 "t9: PON high to the backlight's PWM");
}

static void follow_scan(struct sim_rgb_panel *panel, uint64_t now_ns, bool by_host)
{
	bool scanning = panel->signals.clock_hz != 0;
	bool watched = by_host && panel->pon_wire != SIM_NO_WIRE;

	if (scanning && watched && !panel->pon)
		flag_order(panel, now_ns, "t5: the signals started before PON went high");
	panel->t5_since_ns = SIM_LONG_AGO;
	panel->t6_since_ns =
		!scanning && watched && panel->pon && panel->vcc ? now_ns : SIM_LONG_AGO;
}

static bool same_video(const struct sim_rgb_signals *one, const struct sim_rgb_signals *other)
{
	return one->clock_hz == other->clock_hz && one->flaw == other->flaw &&
	       memcmp(&one->horizontal, &other->horizontal, sizeof(one->horizontal)) == 0 &&
	       memcmp(&one->vertical, &other->vertical, sizeof(one->vertical)) == 0;
}

void sim_rgb_drive(struct sim_rgb_panel *panel, const struct sim_rgb_signals *signals,
		   uint64_t now_ns, bool by_host)
{
	struct sim_rgb_signals old = panel->signals;
	bool just_booted = signals->driven && !old.driven;

	sim_rgb_check_deadlines(panel, now_ns);
	panel->signals = *signals;
	if (!panel->supply.logic_on && (just_booted || (signals->clock_hz && !old.clock_hz)))
		sim_model_violation(
			panel->model, now_ns, "signal-without-power",
			"the RGB lines are driven while the panel's logic supply is off");
	if (signals->clock_hz && !same_video(signals, &old))
		panel->timing_sound = check_timing(panel, now_ns);
	if (panel->generic)
		return;
	if (!signals->clock_hz != !old.clock_hz)
		follow_scan(panel, now_ns, by_host);
	if (signals->duty && (!old.duty || old.pwm_hz != signals->pwm_hz) &&
	    (signals->pwm_hz < MIN_PWM_HZ || signals->pwm_hz > MAX_PWM_HZ))
		sim_model_violation(panel->model, now_ns, "backlight-pwm",
				    "the PWM runs at %u Hz; the panel takes %d to %d Hz",
				    signals->pwm_hz, MIN_PWM_HZ, MAX_PWM_HZ);
	/* With VB+ hard-wired, no software can stop the flash of full duty at boot. */
	if (just_booted && panel->supply.rails[RAIL_VB].wire == SIM_NO_WIRE)
		by_host = false;
	update_backlight(panel, now_ns, by_host);
}

/* The panel still holds the old levels, so what changes together counts as out of order. */
static void check_edges(struct sim_rgb_panel *panel, bool vcc, bool vb, bool pon, uint64_t now_ns)
{
	if (vcc && !panel->vcc)
		sim_model_waited(panel->model, panel->vcc_off_ns, now_ns, T4_NS + 1,
				 "off-time-too-short", "t4: VCC off to VCC on");
	if (panel->pon_wire == SIM_NO_WIRE)
		return;
	if (pon && !panel->pon && !panel->vb)
		flag_order(panel, now_ns, "t3: PON went high before VB+ was on");
	if (pon && vcc && !panel->vcc)
		flag_order(panel, now_ns, "t1: PON was high before VCC was on");
	if (pon && !panel->pon && panel->signals.clock_hz)
		flag_order(panel, now_ns, "t5: the signals ran before PON went high");
	if (pon && !vcc && panel->vcc)
		flag_order(panel, now_ns, "t7: VCC went off before PON went low");
	if (panel->pon && !vb && panel->vb)
		flag_order(panel, now_ns, "t10: VB+ went off before PON went low");
}

static void check_overdrive(struct sim_rgb_panel *panel, uint64_t now_ns, bool by_host)
{
	const int wires[] = { panel->pon_wire, panel->hrv_wire, panel->vrv_wire };
	bool overdriven = false;

	for (size_t i = 0; i < ARRAY_LENGTH(wires) && !panel->vcc; i++)
		overdriven |= wires[i] != SIM_NO_WIRE &&
			      sim_part_driven_high(&panel->model->part, wires[i]);
	if (overdriven && !panel->overdriven && by_host)
		sim_model_violation(panel->model, now_ns, "signal-without-power",
				    "PON, HRV or VRV is driven high while VCC is off");
	panel->overdriven = overdriven;
}

void sim_rgb_update(struct sim_rgb_panel *panel, uint64_t now_ns, bool by_host)
{
	bool pon = sim_model_level(panel->model, panel->pon_wire, true), vcc, vb;
	bool logic_was_on = panel->supply.logic_on;

	sim_supply_update(&panel->supply, now_ns, by_host);
	if (by_host && logic_was_on && !panel->supply.logic_on && panel->signals.driven &&
	    !sim_part_was_cut_off(&panel->model->part))
		sim_model_violation(panel->model, now_ns, "signal-without-power",
				    "the logic supply went off while the RGB lines are driven");
	if (panel->generic)
		return;
	/* PON has a pull-down, which outweighs the bridge's weak pull-up. */
	if (panel->pon_wire != SIM_NO_WIRE)
		pon = pon && sim_part_driven_high(&panel->model->part, panel->pon_wire);
	vcc = panel->supply.rails[RAIL_VCC].on;
	vb = panel->supply.rails[RAIL_VB].on;
	if (by_host)
		check_edges(panel, vcc, vb, pon, now_ns);
	if (panel->vcc && !vcc)
		panel->vcc_off_ns = now_ns;
	if (pon != panel->pon) {
		panel->pon_high_ns = pon && by_host ? now_ns : SIM_LONG_AGO;
		panel->t5_since_ns = panel->signals.clock_hz ? SIM_LONG_AGO : panel->pon_high_ns;
		panel->t6_since_ns = SIM_LONG_AGO;
	}
	panel->vcc = vcc;
	panel->vb = vb;
	panel->pon = pon;
	check_overdrive(panel, now_ns, by_host);
	update_backlight(panel, now_ns, by_host);
}

const char *sim_rgb_dark_because(const struct sim_rgb_panel *panel)
{
	const char *reason = sim_supply_dark_because(&panel->supply);

	if (reason)
		return reason;
	if (!panel->generic && !panel->pon)
		return "PON is low";
	if (panel->signals.clock_hz == 0)
		return "there are no video signals";
	if (!panel->timing_sound)
		return "the panel cannot follow the video signals";
	return panel->signals.duty == 0 ? "the backlight's duty is 0" : NULL;
}

void sim_rgb_scan(const struct sim_rgb_panel *panel, const uint8_t *rgba, uint8_t *rgb)
{
	bool rightwards = sim_model_level(panel->model, panel->hrv_wire, true);
	bool downwards = sim_model_level(panel->model, panel->vrv_wire, true);

	for (int y = 0; y < panel->height; y++) {
		size_t row = downwards ? y : panel->height - 1 - y;

		for (int x = 0; x < panel->width; x++, rgba += 4) {
			size_t column = rightwards ? x : panel->width - 1 - x;

			memcpy(rgb + (row * panel->width + column) * 3, rgba, 3);
		}
	}
}

json_t *sim_rgb_report(const struct sim_rgb_panel *panel)
{
	const struct sim_rgb_signals *signals = &panel->signals;

	return json_pack("{s:I, s:f, s:i, s:i, s:i}", "clock_hz", (json_int_t)signals->clock_hz,
			 "frame_hz", frame_hz(signals), "line_clocks", signals->horizontal.total,
			 "frame_lines", signals->vertical.total, "pwm_hz", signals->pwm_hz);
}
