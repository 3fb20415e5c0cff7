/* Counts and fails the allocations of library, server, libevent and jansson; linked with --wrap. */
#include <stdatomic.h>
#include <stdlib.h>

#include "tests/server/fixture.h"

void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t bytes);
void *__real_realloc(void *memory, size_t bytes);
void *__wrap_malloc(size_t bytes);
void *__wrap_calloc(size_t count, size_t bytes);
void *__wrap_realloc(void *memory, size_t bytes);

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
	int width, height;
	int ret = pnl_subscribe(connection, NULL);

	ret = ret ? ret : pnl_claim(connection, MONO, NULL);
	ret = ret ? ret : pnl_get_list(connection, &list);
	ret = ret ? ret : pnl_set_brightness(connection, MONO, 100);
	ret = ret ? ret : pnl_query(connection, MONO, "profile", "{}", NULL);
	ret = ret ? ret : pnl_snapshot(connection, MONO, &rgb, &width, &height);
	for (unsigned int flags = 0; flags <= PNL_STREAM_INLINE; flags += PNL_STREAM_INLINE) {
		ret = ret ? ret
			  : pnl_stream_open(connection, MONO, PNL_FORMAT_GREY8,
					    flags | PNL_STREAM_EVENTS, &stream);
		ret = ret ? ret : stream_frames(connection, stream, 2);
	}
	pnl_list_free(list);
	pnl_free(rgb);
	return ret;
}

static int visit(struct fixture *fixture)
{
	struct pnl_connection *connection;
	int ret = pnl_connect(fixture_socket(fixture), &connection);

	if (ret == 0)
		ret = use_everything(connection);
	pnl_disconnect(connection);
	return ret;
}

static void test_a_failed_allocation_costs_one_call_or_one_client(void **state)
{
	struct pnl_connection *bystander = fixture_connect(*state, MONO);
	size_t failures = 0;
	bool has_struck = true;

	for (long nth = 1; has_struck; nth++) {
		int ret;

		doomed_allocation = allocations + nth;
		ret = visit(*state);
		has_struck = allocations >= doomed_allocation;
		doomed_allocation = 0;
		assert_int_not_equal(ret, PNL_ERROR_TIMEOUT);
		assert_int_not_equal(ret, PNL_ERROR_BUSY);
		assert_true(ret == 0 || has_struck);
		failures += ret < 0;
	}
	assert_true(failures > 50);
	assert_pnl_ok(pnl_set_power(bystander, MONO, false));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		FIXTURE_TEST(test_shared_frames_allocate_nothing),
		FIXTURE_TEST(test_a_failed_allocation_costs_one_call_or_one_client),
	};

	event_set_mem_functions(__wrap_malloc, __wrap_realloc, free);
	json_set_alloc_funcs(__wrap_malloc, free);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
