/*
 * The cheapest cover by rectangles is NP-hard, so this clusters instead. A sweep from the top joins
 * each piece to the neighbours with which it wastes less bus time than a window's price. The first
 * sweep sets that price low and each later one raises it, up to the true one: cheap joins come
 * first, and a long diagonal does not grow into one big square.
 *
 * Until the last step all rectangles are in cells of align_x by align_y pixels.
 */
#include "frame/plan.h"

#include <stdlib.h>
#include <string.h>

#include "base/rect.h"

#define NO_WINDOW UINT16_MAX
#define PRICE_STEP 4

struct planner {
	struct window_rules rules;
	int width, height, columns;
	int64_t cell_ns;

	int64_t price_ns; /* what this sweep takes a window to cost */
	size_t count, capacity;
	struct rect *windows;  /* sorted by their tops */
	uint16_t *joined_to;   /* for each window: itself, or an earlier one that took it in */
	uint16_t *last_window; /* for each column */
};

struct planner *planner_new(int width, int height, const struct window_rules *rules)
{
	struct planner *planner = calloc(1, sizeof(*planner));
	struct window_rules *own;

	if (!planner)
		return NULL;
	own = &planner->rules;
	*own = *rules;
	if (own->full_rows)
		own->align_x = width;
	planner->width = width;
	planner->height = height;
	planner->columns = DIVIDE_ROUND_UP(width, own->align_x);
	planner->cell_ns = (int64_t)MAX(own->pixel_ns, 1) * own->align_x * own->align_y;
	planner->capacity = MIN((size_t)planner->columns * DIVIDE_ROUND_UP(height, own->align_y),
				PLAN_MAX_WINDOWS);

	planner->windows = calloc(planner->capacity, sizeof(*planner->windows));
	planner->joined_to = calloc(planner->capacity, sizeof(*planner->joined_to));
	planner->last_window = calloc(planner->columns, sizeof(*planner->last_window));
	if (!planner->windows || !planner->joined_to || !planner->last_window) {
		planner_free(planner);
		return NULL;
	}
	return planner;
}

void planner_free(struct planner *planner)
{
	if (!planner)
		return;
	free(planner->windows);
	free(planner->joined_to);
	free(planner->last_window);
	free(planner);
}

static int64_t narrow_line_ns(const struct planner *planner, int width)
{
	return width * planner->cell_ns + planner->rules.row_ns;
}

static int64_t full_line_ns(const struct planner *planner)
{
	return planner->columns * planner->cell_ns + planner->rules.full_row_ns;
}

/* Without addressing the window. One that is cheaper as full rows is sent that way. */
static int64_t content_ns(const struct planner *planner, struct rect cells)
{
	if (cells.width == planner->columns)
		return cells.height * full_line_ns(planner);
	return cells.height * MIN(narrow_line_ns(planner, cells.width), full_line_ns(planner));
}

static struct rect widen_if_cheaper(const struct planner *planner, struct rect cells)
{
	if (full_line_ns(planner) <= narrow_line_ns(planner, cells.width))
		return (struct rect){ 0, cells.y, planner->columns, cells.height };
	return cells;
}

static inline int64_t saving_ns(const struct planner *planner, struct rect a, struct rect b)
{
	return planner->price_ns + content_ns(planner, a) + content_ns(planner, b) -
	       content_ns(planner, rect_enclose(a, b));
}

static unsigned int surviving_window(struct planner *planner, unsigned int index)
{
	uint16_t *joined_to = planner->joined_to;

	while (joined_to[index] != index)
		index = joined_to[index] = joined_to[joined_to[index]];
	return index;
}

/* Of the last windows in columns [from, to), the one that is best joined to `cells`. */
static unsigned int best_neighbour(struct planner *planner, struct rect cells, unsigned int own,
				   int from, int to)
{
	unsigned int best = NO_WINDOW, previous = NO_WINDOW;
	int64_t best_ns = -1;

	for (int column = from; column < to; column++) {
		unsigned int index = planner->last_window[column];
		int64_t saved_ns;

		if (index == previous || index == NO_WINDOW)
			continue;
		previous = index;
		index = surviving_window(planner, index);
		if (index == own)
			continue;
		saved_ns = saving_ns(planner, cells, planner->windows[index]);
		if (saved_ns > best_ns) {
			best_ns = saved_ns;
			best = index;
		}
	}
	return best;
}

/* Pieces must come top first. False if there is no room for another window. */
static bool add_piece(struct planner *planner, struct rect piece)
{
	int64_t reach = 1 + (planner->price_ns + planner->rules.row_ns) / planner->cell_ns;
	int from = MAX(piece.x - reach, 0);
	int to = MIN(piece.x + piece.width + reach, planner->columns);
	unsigned int own = NO_WINDOW, other;
	struct rect cells = piece;

	while ((other = best_neighbour(planner, cells, own, from, to)) != NO_WINDOW) {
		cells = rect_enclose(cells, planner->windows[other]);
		if (own != NO_WINDOW)
			planner->joined_to[MAX(own, other)] = MIN(own, other);
		own = MIN(own, other);
	}
	if (own == NO_WINDOW) {
		if (planner->count == planner->capacity)
			return false;
		own = planner->count++;
		planner->joined_to[own] = own;
	}
	planner->windows[own] = cells;
	for (int column = piece.x; column < piece.x + piece.width; column++)
		planner->last_window[column] = own;
	return true;
}

static void begin_sweep(struct planner *planner, int64_t price_ns)
{
	planner->price_ns = price_ns;
	planner->count = 0;
	memset(planner->last_window, 0xFF, planner->columns * sizeof(*planner->last_window));
}

static void end_sweep(struct planner *planner)
{
	size_t kept = 0;

	for (size_t i = 0; i < planner->count; i++) {
		if (planner->joined_to[i] == i)
			planner->windows[kept++] = widen_if_cheaper(planner, planner->windows[i]);
	}
	planner->count = kept;
}

/* Adds the runs of `height` alike lines, with the gaps filled that are not worth a window. */
static bool add_lines(struct planner *planner, const struct damage *damage, int line, int height)
{
	int align_x = planner->rules.align_x, from = 0, start, end;
	struct rect piece = { 0 };

	while (damage_next_run(damage, line, from, &start, &end)) {
		int left = start / align_x, right = DIVIDE_ROUND_UP(end, align_x);
		struct rect run = { left, line, right - left, height };

		from = right * align_x;
		if (piece.width && saving_ns(planner, piece, run) >= 0) {
			piece.width = right - piece.x;
			continue;
		}
		if (piece.width && !add_piece(planner, piece))
			return false;
		piece = run;
	}
	return !piece.width || add_piece(planner, piece);
}

static bool sweep_damage(struct planner *planner, const struct damage *damage, int64_t price_ns)
{
	begin_sweep(planner, price_ns);
	for (int line = 0, height; line < damage->line_count; line += height) {
		height = damage_alike_lines(damage, line);
		if (!add_lines(planner, damage, line, height))
			return false;
	}
	end_sweep(planner);
	return true;
}

/* Works in place: a sweep never has more windows than it has taken pieces. */
static void sweep_windows(struct planner *planner, int64_t price_ns)
{
	size_t count = planner->count;

	begin_sweep(planner, price_ns);
	for (size_t i = 0; i < count; i++)
		add_piece(planner, planner->windows[i]);
	end_sweep(planner);
}

/* Joins of two cannot see that joining all of them pays. */
static void enclose_all_if_cheaper(struct planner *planner)
{
	struct rect all = planner->windows[0];
	int64_t apart_ns = 0;

	for (size_t i = 0; i < planner->count; i++) {
		all = rect_enclose(all, planner->windows[i]);
		apart_ns += planner->rules.window_ns + content_ns(planner, planner->windows[i]);
	}
	if (planner->rules.window_ns + content_ns(planner, all) <= apart_ns) {
		planner->windows[0] = widen_if_cheaper(planner, all);
		planner->count = 1;
	}
}

static struct rect cells_to_pixels(const struct planner *planner, struct rect cells)
{
	int x = cells.x * planner->rules.align_x, y = cells.y * planner->rules.align_y;

	return (struct rect){ x, y, MIN(cells.width * planner->rules.align_x, planner->width - x),
			      MIN(cells.height * planner->rules.align_y, planner->height - y) };
}

size_t planner_plan(struct planner *planner, const struct damage *damage,
		    const struct rect **windows)
{
	int64_t window_ns = planner->rules.window_ns;
	int64_t price_ns = MIN(window_ns, planner->cell_ns);

	while (!sweep_damage(planner, damage, price_ns))
		price_ns = MAX(price_ns, planner->cell_ns) * PRICE_STEP;
	do {
		price_ns = MIN(price_ns * PRICE_STEP, window_ns);
		sweep_windows(planner, price_ns);
	} while (price_ns < window_ns);
	if (planner->count > 1)
		enclose_all_if_cheaper(planner);

	for (size_t i = 0; i < planner->count; i++)
		planner->windows[i] = cells_to_pixels(planner, planner->windows[i]);
	*windows = planner->windows;
	return planner->count;
}
