#include "libpanel/message.h"
#include "tests/support/test.h"

#define LIMIT_BYTES 1000

static void put(struct proto_queue *queue, const void *bytes, size_t count)
{
	assert_true(proto_queue_reserve(queue, count));
	memcpy(queue->bytes + queue->end, bytes, count);
	queue->end += count;
}

static const uint8_t sample[] = {
	23, 0, 0, 0, 4, 0, 0,   0,   0x04, 0x03, 0x02, 0x01,           /* length, type, id */
	5,  0, 3, 0, 0, 0, 'a', 'b', 0,                                /* panel "ab" */
	10, 0, 8, 0, 0, 0, 254, 255, 255,  255,  255,  255,  255, 255, /* brightness -2 */
};

TEST(test_messages_are_little_endian_and_length_prefixed)
{
	struct proto_queue queue = { 0 };

	proto_begin(&queue, PROTO_SET_BRIGHTNESS, 0x01020304);
	proto_add_text(&queue, PROTO_TAG_PANEL, "ab");
	proto_add_number(&queue, PROTO_TAG_BRIGHTNESS, -2);
	assert_int_equal(proto_queue_length(&queue), 0);
	assert_true(proto_end(&queue));
	assert_int_equal(proto_queue_length(&queue), sizeof(sample));
	assert_memory_equal(queue.bytes, sample, sizeof(sample));
	proto_queue_free(&queue);
}

TEST(test_nothing_is_taken_before_the_last_byte)
{
	struct proto_queue queue = { 0 };
	struct proto_message message;

	for (size_t i = 0; i < sizeof(sample); i++) {
		assert_int_equal(proto_take(&queue, LIMIT_BYTES, &message), PROTO_INCOMPLETE);
		put(&queue, &sample[i], 1);
	}
	assert_int_equal(proto_take(&queue, LIMIT_BYTES, &message), PROTO_TAKEN);
	assert_int_equal(message.id, 0x01020304);
	assert_string_equal(proto_text(message.body, PROTO_TAG_PANEL), "ab");
	assert_int_equal(proto_number(message.body, PROTO_TAG_BRIGHTNESS, 0), -2);
	proto_queue_free(&queue);
}

TEST(test_a_length_beyond_the_limit_is_refused_from_the_header_alone)
{
	struct proto_queue queue = { 0 };
	struct proto_message message;

	put(&queue, sample, PROTO_HEADER_BYTES);
	assert_int_equal(proto_take(&queue, 23, &message), PROTO_INCOMPLETE);
	assert_int_equal(proto_take(&queue, 22, &message), PROTO_TOO_LONG);
	proto_queue_free(&queue);
}

TEST(test_fields_must_fill_the_body_exactly)
{
	static const uint8_t wrong_lengths[] = { 7, 9, 255 };

	for (size_t i = 0; i < sizeof(wrong_lengths); i++) {
		struct proto_queue queue = { 0 };
		struct proto_message message;

		put(&queue, sample, sizeof(sample));
		queue.bytes[23] = wrong_lengths[i];
		assert_int_equal(proto_take(&queue, LIMIT_BYTES, &message), PROTO_MALFORMED);
		proto_queue_free(&queue);
	}
}

TEST(test_a_field_of_the_wrong_shape_reads_as_absent)
{
	struct proto_queue queue = { 0 };
	struct proto_message message;

	proto_begin(&queue, PROTO_RUN, 1);
	proto_add_bytes(&queue, PROTO_TAG_TEXT, "on", 2);
	proto_add_bytes(&queue, PROTO_TAG_PANEL, "a\0b", 4);
	proto_add_bytes(&queue, PROTO_TAG_FORCE, "\1", 1);
	proto_end(&queue);
	assert_int_equal(proto_take(&queue, LIMIT_BYTES, &message), PROTO_TAKEN);
	assert_string_equal(proto_text(message.body, PROTO_TAG_TEXT), "");
	assert_string_equal(proto_text(message.body, PROTO_TAG_PANEL), "");
	assert_int_equal(proto_number(message.body, PROTO_TAG_FORCE, 7), 7);
	proto_queue_free(&queue);
}

TEST(test_a_queue_in_steady_use_keeps_its_contents_and_stops_growing)
{
	struct proto_queue queue = { 0 };
	struct proto_message message;

	for (int64_t i = 0; i < 10000; i++) {
		size_t group;

		proto_begin(&queue, PROTO_REPLY, 1);
		group = proto_begin_group(&queue, PROTO_TAG_STATUS);
		proto_add_number(&queue, PROTO_TAG_WIDTH, i);
		proto_end_group(&queue, group);
		proto_end(&queue);
		if (i < 3)
			continue;
		assert_int_equal(proto_take(&queue, LIMIT_BYTES, &message), PROTO_TAKEN);
		assert_int_equal(proto_number(proto_bytes(message.body, PROTO_TAG_STATUS),
					      PROTO_TAG_WIDTH, -1),
				 i - 3);
	}
	assert_true(queue.capacity <= 4096);
	proto_queue_free(&queue);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_messages_are_little_endian_and_length_prefixed),
		cmocka_unit_test(test_nothing_is_taken_before_the_last_byte),
		cmocka_unit_test(test_a_length_beyond_the_limit_is_refused_from_the_header_alone),
		cmocka_unit_test(test_fields_must_fill_the_body_exactly),
		cmocka_unit_test(test_a_field_of_the_wrong_shape_reads_as_absent),
		cmocka_unit_test(test_a_queue_in_steady_use_keeps_its_contents_and_stops_growing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
