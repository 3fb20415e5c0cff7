#include "update/update.h"

#include <stdlib.h>

#include "update/tearing.h"

struct update {
	struct update_options options;
	struct window_rules rules;
	struct tearing *tearing;
	struct canvas *canvas;
	bool has_picture, memory_matches_canvas;
	const void *last_owner;
	uint64_t ended_ns;

	/* The windows that are being sent. */
	struct plan {
		const struct rect *windows;
		size_t window_count, next_window;
		int rows_done;
		bool awaits_te, has_begun;
		struct request *request;
	} plan;
	struct rect whole_glass;

	size_t unconfirmed_slices;
	struct error failure; /* of a slice, until those behind it are done too */
};

static struct canvas *new_canvas(const struct panel_config *config, struct window_rules rules)
{
	struct canvas_config canvas = {
		.width = config->controller.width,
		.height = config->controller.height,
		.format = config->controller.format,
		.orientation = config->orientation,
		.round = config->round,
		.rules = rules,
	};

	return canvas_new(&canvas);
}

struct update *update_new(const struct update_options *options)
{
	const struct panel_config *config = options->config;
	const struct controller_config *glass = &config->controller;
	struct update *update = calloc(1, sizeof(*update));

	if (!update)
		return NULL;
	update->options = *options;
	update->rules = glass->driver->window_rules(glass, &config->link);
	update->whole_glass = (struct rect){ 0, 0, glass->width, glass->height };
	update->tearing = tearing_new(config);
	update->canvas = new_canvas(config, update->rules);
	if (update->tearing && update->canvas)
		return update;
	update_free(update);
	return NULL;
}

void update_free(struct update *update)
{
	if (!update)
		return;
	canvas_free(update->canvas);
	free(update->tearing);
	free(update);
}

static bool has_same_canvas(const struct update *one, const struct update *other)
{
	const struct panel_config *a = one->options.config, *b = other->options.config;
	const struct controller_config *x = &a->controller, *y = &b->controller;
	const struct orientation *p = &a->orientation, *q = &b->orientation;

	return x->width == y->width && x->height == y->height && x->format == y->format &&
	       p->rotate_degrees == q->rotate_degrees && p->mirror_x == q->mirror_x &&
	       p->mirror_y == q->mirror_y && a->round == b->round &&
	       one->rules.align_x == other->rules.align_x &&
	       one->rules.align_y == other->rules.align_y &&
	       one->rules.full_rows == other->rules.full_rows &&
	       one->rules.pixel_ns == other->rules.pixel_ns;
}

void update_inherit(struct update *update, struct update *other)
{
	struct canvas *blank = update->canvas;

	if (!has_same_canvas(update, other))
		return;
	update->canvas = other->canvas;
	update->has_picture = other->has_picture;
	other->canvas = blank;
}

const struct canvas *update_canvas(const struct update *update)
{
	return update->canvas;
}

bool update_has_picture(const struct update *update)
{
	return update->has_picture;
}

bool update_is_stale(const struct update *update)
{
	return update->has_picture && !update->memory_matches_canvas;
}

bool update_is_active(const struct update *update)
{
	return update->plan.windows != NULL;
}

uint64_t update_ended_ns(const struct update *update)
{
	return update->ended_ns;
}

const char *update_te_word(const struct update *update)
{
	return tearing_word(update->tearing);
}

void update_draw(struct update *update, const struct image *image, int x, int y,
		 const struct rect *hints, size_t hint_count, const void *owner)
{
	canvas_draw(update->canvas, image, x, y, hints,
		    update->last_owner == owner ? hint_count : 0);
	update->has_picture = true;
	update->last_owner = owner;
}

void update_skip_frame(struct update *update)
{
	update->last_owner = NULL;
}

void update_forget_picture(struct update *update)
{
	if (update->has_picture)
		canvas_reset(update->canvas);
	update->has_picture = false;
	update->last_owner = NULL;
	update->memory_matches_canvas = false;
}

void update_note_memory_cleared(struct update *update)
{
	update->memory_matches_canvas = !update->has_picture;
}

void update_note_memory_lost(struct update *update)
{
	update->memory_matches_canvas = false;
}

bool update_start_changes(struct update *update, struct request *request)
{
	struct plan plan = { .awaits_te = true, .request = request };

	if (!update->memory_matches_canvas)
		canvas_invalidate(update->canvas);
	plan.window_count = canvas_plan(update->canvas, &plan.windows);
	if (plan.window_count == 0)
		return false;
	update->plan = plan;
	update->memory_matches_canvas = true;
	return true;
}

void update_start_whole(struct update *update, struct request *request, bool awaits_te)
{
	update->plan = (struct plan){ .windows = &update->whole_glass,
				      .window_count = 1,
				      .awaits_te = awaits_te,
				      .request = request };
	update->memory_matches_canvas = true;
}

struct request *update_abandon(struct update *update)
{
	struct request *request = update->plan.request;

	if (update_is_active(update))
		update->memory_matches_canvas = false;
	update->plan = (struct plan){ 0 };
	return request;
}

static void fail(struct update *update, const struct error *error)
{
	update->memory_matches_canvas = false;
	update->options.on_slice(update->options.context, update_abandon(update), error);
}

static void on_confirmed(const struct slice *slice, const struct error *error)
{
	struct update *update = slice->update;

	if (error && !update->failure.code) {
		update->failure = *error;
		fail(update, error);
	}
	if (slice->awaited_te && !update->failure.code)
		tearing_note(update->tearing, slice->saw_te);
	update->options.on_slice(update->options.context, slice->request,
				 update->failure.code ? &update->failure : NULL);
	if (--update->unconfirmed_slices == 0)
		update->failure.code = 0;
}

/* Queues the next band of the present window, and returns the wire time it takes. */
static uint64_t write_band(struct update *update, struct controller *controller, uint64_t budget_ns)
{
	const struct window_rules *rules = &update->rules;
	struct plan *plan = &update->plan;
	struct rect band = plan->windows[plan->next_window];
	uint64_t strip_ns = MAX((uint64_t)band.width * rules->align_y * rules->pixel_ns, 1);
	uint64_t strips = MAX(budget_ns / strip_ns, 1);
	int rows_left = band.height - plan->rows_done;

	band.y += plan->rows_done;
	band.height = (int)MIN(strips * rules->align_y, (uint64_t)rows_left);
	recorder_write_window(update->options.recorder, controller, canvas_image(update->canvas),
			      band);
	plan->rows_done += band.height;
	if (band.height == rows_left) {
		plan->next_window++;
		plan->rows_done = 0;
		return rules->window_ns + (uint64_t)band.width * band.height * rules->pixel_ns;
	}
	return budget_ns;
}

static int write_slice(struct update *update, struct controller *controller, struct slice *slice,
		       uint64_t slice_ns, struct error *error)
{
	const struct controller_driver *driver = controller->config->driver;
	struct plan *plan = &update->plan;

	if (!plan->has_begun) {
		if (driver->frame_begin &&
		    driver->frame_begin(controller, plan->windows, plan->window_count, error) < 0)
			return error->code;
		plan->has_begun = true;
		slice->awaited_te =
			plan->awaits_te &&
			tearing_await(update->tearing, slice->bridge,
				      clock_now_ns(controller->link->clock), &slice->saw_te);
	}
	for (uint64_t used_ns = 0; used_ns < slice_ns && plan->next_window < plan->window_count;)
		used_ns += write_band(update, controller, slice_ns - used_ns);
	if (plan->next_window < plan->window_count || !driver->frame_end)
		return 0;
	return driver->frame_end(controller, error);
}

void update_send_slice(struct update *update, struct controller *controller, uint64_t slice_ns)
{
	struct slices *slices = update->options.slices;
	const struct link *link = controller->link;
	struct slice *slice = slices_reserve(slices, &(struct slice){
							     .update = update,
							     .on_confirmed = on_confirmed,
							     .bridge = link->bridge,
							     .bus = link->config->driver->bus,
						     });
	struct error error;

	/* An earlier slice has just failed. */
	if (!update_is_active(update))
		return;
	if (write_slice(update, controller, slice, slice_ns, &error) < 0) {
		slices_confirm_all(slices);
		fail(update, &error);
		return;
	}
	if (update->plan.next_window == update->plan.window_count) {
		slice->request = update->plan.request;
		update->plan = (struct plan){ 0 };
		update->ended_ns = clock_now_ns(link->clock);
	}
	update->unconfirmed_slices++;
	slices_send(slices, slice);
}
