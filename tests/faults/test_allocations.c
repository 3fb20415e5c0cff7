/*
 * Fails each allocation of the daemon's own code and of jansson in turn, from loading the site to
 * shutdown. The linker routes the calls here (--wrap); the sanitizer build finds any leak.
 */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t bytes);
void *__real_realloc(void *memory, size_t bytes);
char *__real_strdup(const char *text);
void *__wrap_malloc(size_t bytes);
void *__wrap_calloc(size_t count, size_t bytes);
void *__wrap_realloc(void *memory, size_t bytes);
char *__wrap_strdup(const char *text);

/* The allocation that brings this to 0 fails. */
static long countdown;

static bool must_fail(void)
{
	return countdown > 0 && --countdown == 0;
}

void *__wrap_malloc(size_t bytes)
{
	return must_fail() ? NULL : __real_malloc(bytes);
}

void *__wrap_calloc(size_t count, size_t bytes)
{
	return must_fail() ? NULL : __real_calloc(count, bytes);
}

void *__wrap_realloc(void *memory, size_t bytes)
{
	return must_fail() ? NULL : __real_realloc(memory, bytes);
}

char *__wrap_strdup(const char *text)
{
	return must_fail() ? NULL : __real_strdup(text);
}

static const char *write_site(const char *profile)
{
	char text[512];

	snprintf(text, sizeof(text),
		 "version = 1; bridges = ({ name = \"b\"; driver = \"ft232h\"; simulate = true; "
		 "});\n"
		 "panels = ({ name = \"p\"; bridge = \"b\"; profile = \"%s\"; });\n",
		 profile);
	return test_write_file("site.cfg", text);
}

static void test_loading(void **state)
{
	const char *path = write_site(*state);

	for (long allocation = 1;; allocation++) {
		struct site *site = NULL;
		struct error error;
		int ret;

		countdown = allocation;
		ret = site_load(path, &site, &error);
		site_unref(ret == 0 ? site : NULL);
		if (countdown > 0) {
			countdown = 0;
			assert_ok(ret, &error);
			assert_true(allocation > 1);
			return;
		}
		assert_int_equal(ret, PNL_ERROR_NO_MEMORY);
	}
}

static void use_the_panel(struct rig *rig, const struct rig_picture *picture)
{
	struct rig_request snapshot = { .request = { .kind = REQUEST_SNAPSHOT } };
	struct rig_request health = { .request = { .kind = REQUEST_QUERY, .text = "health" } };

	rig_sequence(rig, "p", "on");
	rig_show_part(rig, "p", picture, (struct rect){ 0, 0, 8, 8 });
	rig_submit(rig, "p", &snapshot);
	rig_await(rig, &snapshot);
	free(snapshot.request.rgb);
	rig_submit(rig, "p", &health);
	rig_await(rig, &health);
	json_decref(health.request.reply);
	rig_sequence(rig, "p", "off");
}

static void test_running(void **state)
{
	struct rig *rig = rig_new_panel("ft232h", *state, "");
	struct rig_picture picture = rig_noise(rig, "p", 1);
	struct rack_options options = { .clock = rig->clock, .unthreaded = true };
	struct site *site = NULL;
	bool has_failed_one = true;

	rig_ok(rig, site_load(write_site(*state), &site, &rig->error));
	for (long allocation = 1; has_failed_one; allocation++) {
		rack_free(rig->rack);
		rig->rack = NULL;
		countdown = allocation;
		if (rack_new(site, &options, &rig->rack, &rig->error) < 0) {
			assert_int_equal(rig->error.code, PNL_ERROR_NO_MEMORY);
			continue;
		}
		use_the_panel(rig, &picture);
		has_failed_one = countdown == 0;
		countdown = 0;

		rig_run_for(rig, 3 * NS_PER_S);
		rig_ok(rig, rig_sequence(rig, "p", "on"));
		rig_ok(rig, rig_show(rig, "p", &picture));
		rig_assert_glass(rig, "p", &picture);
		rig_assert_no_violation(rig, "p");
	}
	site_unref(site);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_status_is_whole_or_absent)
{
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", "");
	struct panel_status status = rig_status(rig, "p");
	json_t *whole = panel_status_json(&status);
	bool has_failed_one = true;

	for (long allocation = 1; has_failed_one; allocation++) {
		json_t *json;

		countdown = allocation;
		json = panel_status_json(&status);
		has_failed_one = countdown == 0;
		countdown = 0;
		assert_true(json ? json_equal(json, whole) : has_failed_one);
		json_decref(json);
	}
	json_decref(whole);
	rig_finish(rig);
}

TEST(test_replies_of_the_bench_tools_are_whole_or_absent)
{
	static const char *const queries[] = { "timing", "trace", "doctor", "pins", "i2c" };
	struct rig *rig = rig_new_panel("ch347", "cnko01540-21446a3", "health_every = \"off\";");
	json_t *arguments = json_pack("{s:b, s:i}", "vcd", true, "address", 0x3C);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	for (size_t i = 0; i < ARRAY_LENGTH(queries); i++) {
		json_t *whole = rig_query(rig, "p", queries[i], "{\"vcd\": true, \"address\": 60}");
		bool has_failed_one = true;

		/* The entries of a trace are all alike. */
		for (long allocation = 1; has_failed_one; allocation += 1 + allocation / 128) {
			struct rig_request query = { .request = { .kind = REQUEST_QUERY,
								  .text = queries[i],
								  .arguments = arguments } };

			countdown = allocation;
			rig_submit(rig, "p", &query);
			rig_await(rig, &query);
			has_failed_one = countdown == 0;
			countdown = 0;
			assert_true(query.request.reply ? json_equal(query.request.reply, whole)
							: has_failed_one);
			json_decref(query.request.reply);
		}
		json_decref(whole);
	}
	json_decref(arguments);
	rig_finish(rig);
}

static void test_frames_allocate_nothing(void **state)
{
	struct rig *rig = rig_new_panel("ft232h", *state, "");
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	countdown = 1;
	rig_ok(rig, rig_show(rig, "p", &picture));
	for (int place = 20; place < 60; place += 10) {
		rig_change_pixel(&picture, picture.width / 2, place);
		rig_ok(rig, rig_show(rig, "p", &picture));
	}
	assert_int_equal(countdown, 1);
	countdown = 0;
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

#define panel_tests(profile)                                                                       \
	{ "loading " profile, test_loading, NULL, NULL, profile },                                 \
		{ "frames allocate nothing on " profile, test_frames_allocate_nothing, NULL, NULL, \
		  profile },                                                                       \
	{                                                                                          \
		"running " profile, test_running, NULL, NULL, profile                              \
	}

int main(void)
{
	const struct CMUnitTest tests[] = {
		panel_tests("toq206xvt-01"),
		panel_tests("dm-oled14r-678"),
		panel_tests("cnko01540-21446a3"),
		panel_tests("tx11d201vm0baa"),
		panel_tests("kd065fpoin003"),
		cmocka_unit_test(test_status_is_whole_or_absent),
		cmocka_unit_test(test_replies_of_the_bench_tools_are_whole_or_absent),
	};

	json_set_alloc_funcs(__wrap_malloc, free);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
