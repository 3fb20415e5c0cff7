/* Counts and fails the allocations of library, server, libevent and jansson; linked with --wrap. */
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/server/fixture.h"

void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t bytes);
void *__real_realloc(void *memory, size_t bytes);
void *__wrap_malloc(size_t bytes);
void *__wrap_calloc(size_t count, size_t bytes);
void *__wrap_realloc(void *memory, size_t bytes);
char *__wrap_strdup(const char *text);

static atomic_long allocations, doomed_allocation;

static bool may_allocate(void)
{
	return ++allocations != doomed_allocation;
}

void *__wrap_malloc(size_t bytes)
{
	return may_allocate() ? __real_malloc(bytes) : NULL;
}

void *__wrap_calloc(size_t count, size_t bytes)
{
	return may_allocate() ? __real_calloc(count, bytes) : NULL;
}

void *__wrap_realloc(void *memory, size_t bytes)
{
	return may_allocate() ? __real_realloc(memory, bytes) : NULL;
}

char *__wrap_strdup(const char *text)
{
	char *copy = __wrap_malloc(strlen(text) + 1);

	return copy ? memcpy(copy, text, strlen(text) + 1) : NULL;
}

static int stream_frames(struct pnl_connection *connection, struct pnl_stream *stream, int count)
{
	const struct pnl_event *event;
	void *pixels;
	int ret = 0;

	for (int frame = 0; ret == 0 && frame < count; frame++) {
		ret = pnl_stream_acquire(stream, &pixels);
		if (ret < 0)
			break;
		((uint8_t *)pixels)[frame % MONO_WIDTH] ^= 0xFF;
		pnl_stream_damage(stream, frame % MONO_WIDTH, 0, 1, 1);
		ret = pnl_stream_submit(stream, NULL);
		while (pnl_next_event(connection, 0, &event) == 0)
			continue;
	}
	return ret < 0 ? ret : pnl_stream_drain(stream);
}

static void test_shared_frames_allocate_nothing(void **state)
{
	static const unsigned int modes[] = { 0, PNL_STREAM_LOSSLESS };
	struct pnl_connection *connection = fixture_connect(*state, MONO);

	for (size_t i = 0; i < ARRAY_LENGTH(modes); i++) {
		struct pnl_stream *stream;
		long before;

		assert_pnl_ok(pnl_stream_open(connection, MONO, PNL_FORMAT_GREY8,
					      modes[i] | PNL_STREAM_EVENTS | PNL_STREAM_PRESERVE,
					      &stream));
		assert_pnl_ok(stream_frames(connection, stream, 50));
		before = allocations;
		assert_int_not_equal(before, 0);
		assert_pnl_ok(stream_frames(connection, stream, 500));
		assert_int_equal(allocations, before);
	}
}

static int use_everything(struct pnl_connection *connection)
{
	struct pnl_list *list = NULL;
	struct pnl_stream *stream;
	uint8_t *rgb = NULL;
	char *json = NULL;
	int width, height;
	int ret = pnl_subscribe(connection, NULL);

	ret = ret ? ret : pnl_claim(connection, MONO, NULL);
	ret = ret ? ret : pnl_get_list(connection, &list);
	ret = ret ? ret : pnl_set_brightness(connection, MONO, 100);
	ret = ret ? ret : pnl_query(connection, MONO, "profile", "{}", &json);
	ret = ret ? ret : pnl_snapshot(connection, MONO, &rgb, &width, &height);
	for (unsigned int flags = 0; flags <= PNL_STREAM_INLINE; flags += PNL_STREAM_INLINE) {
		ret = ret ? ret
			  : pnl_stream_open(connection, MONO, PNL_FORMAT_GREY8,
					    flags | PNL_STREAM_EVENTS, &stream);
		ret = ret ? ret : stream_frames(connection, stream, 2);
	}
	pnl_list_free(list);
	pnl_free(json);
	pnl_free(rgb);
	return ret;
}

static int show_from_on_to_off(struct pnl_connection *connection)
{
	struct pnl_status *status = NULL;
	int ret = pnl_set_power(connection, MONO, true);

	ret = ret ? ret : pnl_show(connection, MONO, PNL_FORMAT_GREY8, "\xFF", 1, 1, 0);
	ret = ret ? ret : pnl_get_status(connection, MONO, &status);
	ret = ret ? ret : pnl_set_power(connection, MONO, false);
	pnl_status_free(status);
	return ret;
}

static const char *site_path;

static int load_site(void *context, struct site **site, struct error *error)
{
	(void)context;
	return site_load(site_path, site, error);
}

/* Every version of the file differs in the mono panel, so that the reload replaces it. */
static int edit_and_reload(struct pnl_connection *connection)
{
	static unsigned int version;
	FILE *file = fopen(site_path, "we");
	char *summary;
	int ret;

	assert_non_null(file);
	fprintf(file,
		"version = 1;\n"
		"bridges = ({ name = \"a\"; driver = \"ft232h\"; simulate = true; });\n"
		"panels = ({ name = \"" COLOUR "\"; profile = \"./tiny.cfg\"; bridge = \"a\";\n"
		"            address = 0x3D; pins = { }; },\n"
		"          { name = \"" MONO "\"; profile = \"./tiny.cfg\"; bridge = \"a\";\n"
		"            pins = { }; blank_after = \"%u s\"; });\n",
		3600 + version++);
	fclose(file);
	ret = pnl_reload(connection, &summary);
	/* The first replaces the fixture's own site. */
	if (ret == 0 && strstr(summary, "\"unchanged\":[]") == NULL)
		assert_string_equal(summary, "{\"added\":[],\"changed\":[\"" MONO "\"],"
					     "\"removed\":[],\"unchanged\":[\"" COLOUR "\"]}");
	pnl_free(summary);
	return ret;
}

/* A visitor's claim lasts until the daemon has seen it go. */
static int switch_on_once_free(struct pnl_connection *connection)
{
	int ret = PNL_ERROR_BUSY;

	for (int tries = 0; ret == PNL_ERROR_BUSY && tries < 100000; tries++)
		ret = pnl_set_power(connection, MONO, true);
	return ret;
}

/* The pixel changes with each call, so that an old picture cannot pass for the new one. */
static void assert_served(struct pnl_connection *connection, long round)
{
	const uint8_t level = round % 2 ? 0xFF : 0;
	int width, height;
	uint8_t *rgb;

	assert_pnl_ok(switch_on_once_free(connection));
	assert_pnl_ok(pnl_show_rect(connection, MONO, PNL_FORMAT_GREY8, &level, 7, 0, 1, 1, 0));
	assert_pnl_ok(pnl_snapshot(connection, MONO, &rgb, &width, &height));
	assert_int_equal(rgb[7 * 3] != 0, level != 0);
	pnl_free(rgb);
}

/* Returns how many of the visits failed. */
static size_t fail_each_allocation(struct fixture *fixture, int (*visit)(struct pnl_connection *))
{
	struct pnl_connection *bystander = fixture_connect(fixture, NULL), *visitor;
	size_t failures = 0;
	bool has_struck = true;

	/* Hundreds of power-ups are quick only on tiny glass. */
	test_write_file("tiny.cfg",
			"version = 1; extends = \"ssd1306-128x64\";\n"
			"width = 8; height = 8; memory_width = 8; memory_height = 8;\n");
	site_path = test_write_file("edited.cfg", "");
	assert_pnl_ok(edit_and_reload(bystander));
	assert_served(bystander, 0);
	for (long nth = 1; has_struck; nth++) {
		long doomed;
		int ret;

		doomed_allocation = allocations + nth;
		ret = pnl_connect(fixture_socket(fixture), &visitor);
		ret = ret ? ret : visit(visitor);
		pnl_disconnect(visitor);
		doomed = atomic_exchange(&doomed_allocation, 0);
		has_struck = allocations >= doomed;
		assert_int_not_equal(ret, PNL_ERROR_TIMEOUT);
		assert_int_not_equal(ret, PNL_ERROR_BUSY);
		assert_true(ret == 0 || has_struck);
		failures += ret < 0;
		if (ret < 0 && visit == edit_and_reload)
			assert_pnl_ok(pnl_reload(bystander, NULL));
		assert_served(bystander, nth);
	}
	assert_pnl_ok(pnl_set_power(bystander, MONO, false));
	return failures;
}

static void test_a_failed_allocation_costs_one_call_or_one_client(void **state)
{
	assert_true(fail_each_allocation(*state, use_everything) > 50);
}

static void test_a_failed_allocation_between_on_and_off_leaves_the_panel_usable(void **state)
{
	assert_true(fail_each_allocation(*state, show_from_on_to_off) > 20);
}

static void test_a_reload_that_ran_out_of_memory_can_be_repeated(void **state)
{
	assert_true(fail_each_allocation(*state, edit_and_reload) > 20);
}

int main(void)
{
	static struct server_options reloading = { .load_site = load_site };
	const struct CMUnitTest tests[] = {
		FIXTURE_TEST(test_shared_frames_allocate_nothing),
		FIXTURE_TEST_WITH(test_a_failed_allocation_costs_one_call_or_one_client,
				  &reloading),
		FIXTURE_TEST_WITH(
			test_a_failed_allocation_between_on_and_off_leaves_the_panel_usable,
			&reloading),
		FIXTURE_TEST_WITH(test_a_reload_that_ran_out_of_memory_can_be_repeated, &reloading),
	};

	event_set_mem_functions(__wrap_malloc, __wrap_realloc, free);
	json_set_alloc_funcs(__wrap_malloc, free);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
