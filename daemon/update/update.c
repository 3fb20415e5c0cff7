#include "update/update.h"

#include "panel/publish.h"
#include "panel/recovery.h"
#include "trace/recorder.h"
#include "update/slices.h"
#include "update/tearing.h"

/* Each slice costs a USB round trip and two wake-ups, but `off` waits behind those in flight. */
#define SLICE_NS (34 * NS_PER_MS)
/* So does a touch read. */
#define SLICE_BESIDE_TOUCH_NS (6 * NS_PER_MS)

static void start(struct panel *panel, const struct rect *windows, size_t count,
		  struct request *request)
{
	struct update *update = &panel->update;

	update->active = true;
	update->begun = false;
	update->windows = windows;
	update->window_count = count;
	update->next_window = 0;
	update->rows_done = 0;
	update->request = request;
	panel->memory_matches_canvas = true;
}

bool update_start_frame(struct panel *panel, struct request *request)
{
	const struct frame_request *frame = &request->frame;
	/* Hints are relative to the client's last frame, so that must be what the canvas holds. */
	size_t hint_count = panel->last_drawer == request->owner ? frame->hint_count : 0;
	const struct rect *windows;
	size_t count;

	canvas_draw(panel->canvas, &frame->image, frame->x, frame->y, frame->hints, hint_count);
	panel->has_picture = true;
	panel->last_drawer = request->owner;
	mailbox_post_released(panel->channel->mailbox, request);

	if (!panel->memory_matches_canvas)
		canvas_invalidate(panel->canvas);
	count = canvas_plan(panel->canvas, &windows);
	if (count > 0)
		start(panel, windows, count, request);
	return count > 0;
}

void update_start_whole(struct panel *panel, struct request *request)
{
	const struct controller_config *glass = &panel->config->controller;

	panel->update.whole_glass = (struct rect){ 0, 0, glass->width, glass->height };
	start(panel, &panel->update.whole_glass, 1, request);
}

/* Queues the next band of the present window, and returns the wire time it takes. */
static uint64_t write_band(struct panel *panel, uint64_t budget_ns)
{
	const struct window_rules *rules = &panel->window_rules;
	struct update *update = &panel->update;
	struct rect band = update->windows[update->next_window];
	uint64_t strip_ns = MAX((uint64_t)band.width * rules->align_y * rules->pixel_ns, 1);
	uint64_t strips = MAX(budget_ns / strip_ns, 1);
	int rows_left = band.height - update->rows_done;

	band.y += update->rows_done;
	band.height = (int)MIN(strips * rules->align_y, (uint64_t)rows_left);
	recorder_write_window(panel, band);
	update->rows_done += band.height;
	if (band.height == rows_left) {
		update->next_window++;
		update->rows_done = 0;
		return rules->window_ns + (uint64_t)band.width * band.height * rules->pixel_ns;
	}
	return budget_ns;
}

static int write_slice(struct panel *panel, struct flight *flight, struct error *error)
{
	const struct controller_driver *driver = panel->config->controller.driver;
	uint64_t slice_ns = panel->channel->touch_readers ? SLICE_BESIDE_TOUCH_NS : SLICE_NS;
	struct update *update = &panel->update;

	if (!update->begun) {
		int ret = driver->frame_begin
				  ? driver->frame_begin(panel->controller, update->windows,
							update->window_count, error)
				  : 0;

		if (ret < 0)
			return ret;
		update->begun = true;
		/* A panel that is not lit yet may give no TE. */
		if (!panel->job.is_clearing)
			tearing_await(panel, flight);
	}
	for (uint64_t used_ns = 0;
	     used_ns < slice_ns && update->next_window < update->window_count;)
		used_ns += write_band(panel, slice_ns - used_ns);

	flight->ends_update = update->next_window == update->window_count;
	return flight->ends_update && driver->frame_end
		       ? driver->frame_end(panel->controller, error)
		       : 0;
}

void update_send_slice(struct panel *panel)
{
	struct flight *flight = slices_reserve(panel);
	struct error error;

	/* An earlier slice has just failed, and the update will be abandoned. */
	if (recovery_pending_fault(panel, &error) < 0)
		return;
	if (write_slice(panel, flight, &error) < 0) {
		slices_confirm_all(panel->channel);
		recovery_note_error(panel, &error);
		update_abandon(panel, &error);
		return;
	}
	if (flight->ends_update) {
		flight->request = panel->update.request;
		panel->update.active = false;
		panel->picture_changed_ns = panel_now_ns(panel);
	}
	slices_send(panel->channel, flight);
}

void update_abandon(struct panel *panel, const struct error *error)
{
	if (!panel->update.active)
		return;
	panel->update.active = false;
	panel->memory_matches_canvas = false;
	publish_answer(panel, panel->update.request, error);
}

void update_forget_picture(struct panel *panel)
{
	if (panel->has_picture)
		canvas_reset(panel->canvas);
	panel->has_picture = false;
	panel->last_drawer = NULL;
	panel->memory_matches_canvas = false;
}
