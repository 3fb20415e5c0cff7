#include "base/vcd.h"
#include "tests/support/test.h"

TEST(test_only_changes_of_named_signals_are_written)
{
	struct vcd *vcd = vcd_new((const char *[]){ "sck", NULL, "a $end" }, 3, 0);

	assert_non_null(vcd);
	vcd_set(vcd, 500, 0x1);
	vcd_set(vcd, 510, 0x3);
	vcd_set(vcd, 520, 0x2);
	vcd_set(vcd, 515, 0x6);
	assert_string_equal(vcd_finish(vcd), "$timescale 1 ns $end\n$scope module paneld $end\n"
					     "$var wire 1 A sck $end\n$var wire 1 C a__end $end\n"
					     "$upscope $end\n$enddefinitions $end\n"
					     "#0\n1A\n0C\n#20\n0A\n1C\n#1020\n");
	assert_false(vcd_is_truncated(vcd));
	vcd_free(vcd);
}

TEST(test_a_dump_stays_within_its_bound)
{
	struct vcd *vcd = vcd_new((const char *[]){ "sck" }, 1, 10000);

	assert_non_null(vcd);
	for (uint32_t i = 0; i < 100000; i++)
		vcd_set(vcd, i * UINT64_C(1000000007), i);
	assert_in_range(strlen(vcd_finish(vcd)), 9000, 9999);
	assert_true(vcd_is_truncated(vcd));
	vcd_free(vcd);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_only_changes_of_named_signals_are_written),
		cmocka_unit_test(test_a_dump_stays_within_its_bound),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
