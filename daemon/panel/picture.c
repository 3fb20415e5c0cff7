#include "panel/picture.h"

#include "panel/power.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "panel/sequencer.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"

/* Each slice costs a USB round trip and two wake-ups, but `off` waits behind those on the wire. */
#define SLICE_NS (34 * NS_PER_MS)
/* So does a touch read. */
#define SLICE_BESIDE_TOUCH_NS (6 * NS_PER_MS)

static void on_slice(void *context, struct request *request, const struct error *error)
{
	struct panel *panel = context;

	if (error && !sequencer_note_slice_error(panel, error))
		recovery_note_fault(panel, error);
	publish_answer(panel, request, error);
}

struct update *picture_new(struct panel *panel)
{
	return update_new(&(struct update_options){ .config = panel->config,
						    .slices = channel_slices(panel->channel),
						    .recorder = panel->recorder,
						    .on_slice = on_slice,
						    .context = panel });
}

int picture_check_page(const struct panel *panel, struct error *error)
{
	if (!shadow_page(panel))
		return 0;
	return error_set(error, PNL_ERROR_STATE,
			 "register page %02X is selected, where pixel commands mean something "
			 "else; send \"cmd %02X 00\" first",
			 shadow_page(panel), panel->config->page_command);
}

int picture_check_state(const struct panel *panel, struct error *error)
{
	enum power_state state = power_state(panel);
	uint64_t due_ns;

	if (state == POWER_ON || state == POWER_BLANKED)
		return picture_check_page(panel, error);
	if (state != POWER_MANUAL || !shadow_chip_is_listening(panel))
		return panel_wrong_state(panel, error);
	return picture_check_page(panel, error) < 0 ? error->code
						    : shadow_check_pixels(panel, &due_ns, error);
}

static void release_frame(struct panel *panel, struct request *request)
{
	struct panel_listener *listener = channel_listener(panel->channel);

	listener->released(listener, request);
}

void picture_refuse_frame(struct panel *panel, struct request *request, const struct error *error)
{
	update_skip_frame(panel->update);
	release_frame(panel, request);
	publish_answer(panel, request, error);
}

void picture_draw_frame(struct panel *panel, struct request *request)
{
	const struct frame_request *frame = &request->frame;
	struct error error;

	if (picture_check_state(panel, &error) < 0) {
		picture_refuse_frame(panel, request, &error);
		return;
	}
	update_draw(panel->update, &frame->image, frame->x, frame->y, frame->hints,
		    frame->hint_count, request->owner);
	release_frame(panel, request);
	if (update_start_changes(panel->update, request))
		return;

	/* It is on the glass once the frame before it is. */
	slices_confirm_all(channel_slices(panel->channel));
	if (channel_failure(panel->channel)->code)
		publish_answer(panel, request, channel_failure(panel->channel));
	else
		publish_answer(panel, request,
			       picture_check_state(panel, &error) < 0 ? &error : NULL);
}

/* On the way up the canvas is black, or holds the picture to restore; either will do. */
int picture_clear(struct panel *panel, bool forgets_picture, struct error *error)
{
	const struct controller_driver *driver = panel->config->controller.driver;
	struct error overtaken;

	error_format(&overtaken, PNL_ERROR_CANCELLED, "the frame was overtaken by \"clear\"");
	picture_abandon(panel, &overtaken);
	if (forgets_picture)
		update_forget_picture(panel->update);
	if (!driver->clear) {
		update_start_whole(panel->update, NULL, false);
		return 0;
	}
	update_note_memory_cleared(panel->update);
	return driver->clear(sequencer_controller(panel), error);
}

uint64_t picture_send_slice(struct panel *panel)
{
	uint64_t due_ns;
	struct error refusal;

	if (!shared_bus_request(panel))
		return panel_now_ns(panel) + SHARED_BUS_RETRY_NS;
	shadow_check_pixels(panel, &due_ns, &refusal);
	if (due_ns != DUE_NOW)
		return due_ns;
	update_send_slice(panel->update, sequencer_controller(panel),
			  channel_touch_panels(panel->channel) ? SLICE_BESIDE_TOUCH_NS : SLICE_NS);
	return DUE_NOW;
}

bool picture_flush(struct panel *panel)
{
	enum power_state before = power_state(panel);

	slices_confirm_all(channel_slices(panel->channel));
	return power_state(panel) == before && !channel_failure(panel->channel)->code;
}

void picture_abandon(struct panel *panel, const struct error *error)
{
	publish_answer(panel, update_abandon(panel->update), error);
}
