/* From records to verdicts. The linker routes allocations here (--wrap), to fail each in turn. */
#include <stdlib.h>

#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/judgement.h"
#include "config/document.h"
#include "tests/support/test.h"

void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t bytes);
void *__wrap_malloc(size_t bytes);
void *__wrap_calloc(size_t count, size_t bytes);

/* The allocation that brings this to 0 fails. */
static long countdown;

void *__wrap_malloc(size_t bytes)
{
	return countdown > 0 && --countdown == 0 ? NULL : __real_malloc(bytes);
}

void *__wrap_calloc(size_t count, size_t bytes)
{
	return countdown > 0 && --countdown == 0 ? NULL : __real_calloc(count, bytes);
}

/* Records are written with ' for ", and without their number and panel. */
#define HEADER "{'type':'run','version':1,'steps':2,'planned_ms':2000,'panels':[{'name':'a'}]}"
#define START "{'type':'start','panel':''}"
#define HALF "{'type':'progress','step':1,'done_ms':1000,'lit_ms':1000,'health':'ok'}"
#define WHOLE "{'type':'progress','step':2,'done_ms':2000,'lit_ms':2000,'health':'ok'}"
#define FINISH "{'type':'finish'}"
#define LOST "{'type':'lost','reason':'unplugged'}"
#define BACK "{'type':'back','lost_ms':500}"
#define RESULT(verdict) ("{'type':'result','check':'gamma','optical':true,'verdict':'" verdict "'}")
#define DEFECT(class) "{'type':'result','check':'look','verdict':'fail','defect_class':'" class "'}"
#define RACK(step) \
	("{'type':'rack','panel':'','step':" step ",'result':{'check':'c','verdict':'pass'}}")
#define DAMAGED ""

static void put_record(FILE *stream, const char *text, json_int_t *seq)
{
	char *line = strdup(text);
	json_t *record, *usual = json_pack("{s:s, s:I, s:I}", "panel", "a", "seq", *seq, "t_ms",
					   *seq * 1000);

	for (char *quote = line; (quote = strchr(quote, '\''));)
		*quote = '"';
	record = json_loads(line, 0, NULL);
	free(line);
	json_object_update_missing(record, usual);
	line = text[0] ? journal_line_format(record) : strdup("{\n");
	assert_non_null(line);
	fputs(line, stream);
	++*seq;
	free(line);
	json_decref(record);
	json_decref(usual);
}

static FILE *journal_of(const char *const *records, json_int_t *seq)
{
	FILE *stream = tmpfile();

	assert_non_null(stream);
	*seq = 0;
	put_record(stream, HEADER, seq);
	put_record(stream, START, seq);
	for (; *records; records++)
		put_record(stream, *records, seq);
	return stream;
}

/* NULL after an error. */
static json_t *report_of(FILE *stream)
{
	json_t *report = judgement_new();
	struct summary summary = { 0 };
	struct error error;

	rewind(stream);
	if (!report || summary_read(stream, &summary, &error) < 0 ||
	    judgement_add(report, &summary, "here", &error) < 0) {
		json_decref(report);
		report = NULL;
	}
	summary_release(&summary);
	return report;
}

static const json_t *first_panel(const json_t *report)
{
	return json_array_get(json_object_get(report, "panels"), 0);
}

static void assert_verdict(const char *const *records, const char *verdict, const char *reason)
{
	json_int_t seq;
	FILE *stream = journal_of(records, &seq);
	json_t *report = report_of(stream);

	assert_string_equal(field_text(first_panel(report), "verdict"), verdict);
	assert_contains(field_text(first_panel(report), "reason"), reason);
	assert_string_equal(field_text(report, "verdict"),
			    field_flag(first_panel(report), "finished") ? verdict : "incomplete");
	json_decref(report);
	fclose(stream);
}

TEST(only_a_whole_and_verified_run_passes)
{
	assert_verdict(WORDS(HALF, WHOLE, FINISH), "pass", "");
	assert_verdict(WORDS(HALF), "incomplete", "1 s of 2 s done; stopped");
	assert_verdict(WORDS(HALF, WHOLE), "incomplete", "stopped");
	assert_verdict(WORDS(HALF, "{'type':'finish','reason':'dead'}"), "fail", "dead");
	assert_verdict(WORDS("{'type':'progress','step':2}", FINISH), "unverified",
		       "not been read");
	assert_verdict(WORDS("{'type':'progress','health':'unverified'}", WHOLE, FINISH),
		       "unverified", "health");
	assert_verdict(WORDS("{'type':'progress','health':'failed'}", WHOLE, FINISH), "fail",
		       "health");
	assert_verdict(WORDS(HALF, DAMAGED, WHOLE, FINISH), "unverified", "missing records: 1");
}

TEST(lost_time_shows_but_waiting_to_begin_is_none)
{
	assert_verdict(WORDS(HALF, LOST, BACK, WHOLE, FINISH), "pass-with-gaps", "1, not counted");
	assert_verdict(WORDS(HALF, START, LOST, BACK, WHOLE, FINISH), "pass-with-gaps", "1, not");
	assert_verdict(WORDS(HALF, LOST, BACK, LOST, BACK, WHOLE, FINISH), "pass-with-gaps",
		       "2, not");
	assert_verdict(WORDS(LOST, START, LOST, BACK, HALF, WHOLE, FINISH), "pass", "");
}

TEST(a_later_good_result_hides_no_bad_one)
{
	assert_verdict(WORDS(RESULT("fail"), RESULT("pass"), WHOLE, FINISH), "fail", "gamma");
	assert_verdict(WORDS(RESULT("fail"), HALF), "fail", "gamma");
	assert_verdict(WORDS(RESULT("unverified"), RESULT("pass"), WHOLE, FINISH), "unverified",
		       "gamma");
	assert_verdict(WORDS(RESULT("of a later release"), WHOLE, FINISH), "unverified", "gamma");
}

TEST(readings_without_any_limit_are_no_pass)
{
	assert_verdict(WORDS(RESULT("noted"), WHOLE, FINISH), "unverified", "limit");
	assert_verdict(WORDS(RESULT("noted"), RESULT("pass"), WHOLE, FINISH), "pass", "");
}

TEST(a_panel_that_missed_a_rack_command_is_unverified)
{
	assert_verdict(WORDS(HALF, RACK("1"), WHOLE, FINISH), "pass", "");
	assert_verdict(WORDS(RACK("0"), WHOLE, FINISH), "unverified", "without this panel");
	assert_verdict(WORDS(HALF, RACK("2"), WHOLE, FINISH), "unverified", "without this panel");
}

TEST(the_gravest_defect_is_the_one_shown)
{
	json_int_t seq;
	FILE *stream =
		journal_of(WORDS(HALF, DEFECT("minor"), DEFECT("critical"), DEFECT("major")), &seq);
	json_t *report = report_of(stream);
	const json_t *check = json_array_get(json_object_get(first_panel(report), "checks"), 3);

	assert_string_equal(field_text(check, "defect_class"), "critical");
	assert_int_equal(field_count(check, "count"), 3);
	json_decref(report);
	fclose(stream);
}

TEST(a_long_run_stays_small_and_keeps_its_ends_and_its_one_short_gap)
{
	json_int_t seq;
	FILE *stream = journal_of(WORDS(HALF), &seq);
	const json_t *panel, *points, *stretch;
	size_t i, gaps = 0;
	json_t *report;
	char text[128];

	for (int value = 1; value <= 1500; value++) {
		snprintf(text, sizeof(text),
			 "{'type':'result','check':'luminance_cd_m2','verdict':'unverified','value'"
			 ":%d}",
			 value);
		put_record(stream, text, &seq);
		put_record(stream, value == 700 ? LOST : HALF, &seq);
	}
	report = report_of(stream);
	panel = first_panel(report);
	points = json_object_get(panel, "luminance");
	assert_in_range(json_array_size(points), 128, 256);
	assert_int_equal(json_number_value(json_array_get(json_array_get(points, 0), 1)), 1);
	assert_int_equal(json_number_value(json_array_get(
				 json_array_get(points, json_array_size(points) - 1), 1)),
			 1500);
	assert_int_equal(json_array_size(json_object_get(panel, "events")), 100);
	assert_int_equal(field_count(panel, "events_dropped"), 1401);
	json_array_foreach (json_object_get(panel, "timeline"), i, stretch)
		gaps += field_is(stretch, "state", "lost");
	assert_int_equal(gaps, 1);
	json_decref(report);
	fclose(stream);
}

TEST(no_failed_allocation_turns_a_failure_into_a_pass)
{
	json_int_t seq;
	FILE *stream =
		journal_of(WORDS(HALF, LOST, BACK, RESULT("fail"), RACK("1"), WHOLE, FINISH), &seq);
	long errors = 0;

	json_set_alloc_funcs(__wrap_malloc, free);
	for (long failing = 1; countdown == 0; failing++) {
		json_t *report;

		countdown = failing;
		report = report_of(stream);
		errors += !report;
		if (report)
			assert_string_equal(field_text(report, "verdict"), "fail");
		json_decref(report);
	}
	countdown = 0;
	assert_true(errors > 300);
	fclose(stream);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_a_whole_and_verified_run_passes),
		cmocka_unit_test(lost_time_shows_but_waiting_to_begin_is_none),
		cmocka_unit_test(a_later_good_result_hides_no_bad_one),
		cmocka_unit_test(readings_without_any_limit_are_no_pass),
		cmocka_unit_test(a_panel_that_missed_a_rack_command_is_unverified),
		cmocka_unit_test(the_gravest_defect_is_the_one_shown),
		cmocka_unit_test(a_long_run_stays_small_and_keeps_its_ends_and_its_one_short_gap),
		cmocka_unit_test(no_failed_allocation_turns_a_failure_into_a_pass),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
