/*
 * Makes every request of protocol 1 once, and prints what it learns. protocol-1.txt is a recording
 * of this program, so its calls must stay as they are.
 */
#include <libpanel/panel.h>
#include <stdio.h>

#define PANEL "watch"

static void note(const char *call, int code)
{
	printf("%s: %s\n", call, pnl_error_name(code));
}

static void look(struct pnl_connection *paneld)
{
	struct pnl_status *status;
	struct pnl_list *list;

	if (pnl_get_list(paneld, &list) == 0)
		printf("%zu panel: %s\n", pnl_list_count(list),
		       pnl_status_profile(pnl_list_status(list, 0)));
	pnl_list_free(list);
	note("status", pnl_get_status(paneld, "absent", &status));
	if (pnl_get_status(paneld, PANEL, &status) == 0)
		printf("%s is %s, %dx%d, brightness %u of %u\n", pnl_status_name(status),
		       pnl_status_state(status), pnl_status_width(status),
		       pnl_status_height(status), pnl_status_brightness(status),
		       pnl_status_brightness_max(status));
	pnl_status_free(status);
}

static void draw(struct pnl_connection *paneld)
{
	struct pnl_stream *stream;
	int width, height;
	uint8_t *rgb;
	void *pixels;

	note("show", pnl_show_rect(paneld, PANEL, PNL_FORMAT_RGB888, "\1\2\3", 1, 0, 1, 1, 0));
	if (pnl_stream_open_rect(paneld, PANEL, PNL_FORMAT_GREY8, PNL_STREAM_EVENTS, 0, 1, 2, 1,
				 &stream) == 0 &&
	    pnl_stream_acquire(stream, &pixels) == 0) {
		*(uint8_t *)pixels = 9;
		pnl_stream_damage(stream, 0, 0, 1, 1);
		note("submit", pnl_stream_submit(stream, NULL));
		note("drain", pnl_stream_drain(stream));
	}
	pnl_stream_close(stream);
	if (pnl_snapshot(paneld, PANEL, &rgb, &width, &height) == 0)
		printf("snapshot %dx%d: %d %d\n", width, height, rgb[5], rgb[width * 3]);
	pnl_free(rgb);
}

int main(void)
{
	struct pnl_connection *paneld;
	const struct pnl_event *event;
	uint8_t level = 0;

	if (pnl_connect(NULL, &paneld) < 0)
		return 1;
	note("claim", pnl_claim(paneld, PANEL, "tour"));
	note("on", pnl_set_power(paneld, PANEL, true));
	note("subscribe", pnl_subscribe(paneld, PANEL));
	note("brightness", pnl_set_brightness(paneld, PANEL, 200));
	note("read", pnl_read(paneld, PANEL, 0x52, &level, 1));
	printf("level %d\n", level);
	look(paneld);
	draw(paneld);
	note("query", pnl_query(paneld, PANEL, "profile", "{}", NULL));
	note("reload", pnl_reload(paneld, NULL));
	note("release", pnl_release(paneld, PANEL));
	while (pnl_next_event(paneld, 0, &event) == 0)
		printf("event %s of %s: brightness %u, frame %d\n",
		       pnl_event_type_name(pnl_event_get_type(event)), pnl_event_panel(event),
		       pnl_event_brightness(event), (int)pnl_event_frame(event));
	pnl_disconnect(paneld);
	return 0;
}
