/*
 * One client's script (script.h) against the real server and a simulated rack, while another
 * client looks on. Further lines: "~N" lets N ms pass, "." waits for all replies, "&N" passes N
 * bytes of sealed memory with the next message ("&-N": unsealed), and "^" connects anew.
 */
#include <ctype.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/text.h"
#include "server/server.h"
#include "sim/sim.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/script.h"

#define MAX_LINES 64
#define MAX_PAUSE_MS 4096
/* Each line may be a wait of a minute. */
#define PATIENCE_NS (2 * MAX_LINES * 60 * NS_PER_S)
#define MAX_TURNS 1000000

/* Tiny glass, so that the time goes into requests rather than pixels. */
static const char colour_profile[] =
	"version = 1; extends = \"toq206xvt-01\"; width = 8; height = 6;\n"
	"memory_width = 32; memory_height = 8;";
static const char mono_profile[] =
	"version = 1; extends = \"ssd1306-128x64\"; width = 8; height = 8;\n"
	"memory_width = 8; memory_height = 8;";

#define SITE(panels)                                                                        \
	"version = 1; bridges = ({ name = \"x\"; driver = \"ft232h\"; simulate = true; }, " \
	"{ name = \"y\"; driver = \"ft232h\"; simulate = true; }); panels = (" panels ");"
#define COLOUR "{ name = \"a\"; profile = \"./colour.cfg\"; bridge = \"x\"; "
#define MONO "{ name = \"b\"; profile = \"./mono.cfg\"; bridge = \"y\"; }"

/* Each reload takes the next. */
static const char *const site_texts[] = {
	SITE(COLOUR "}, " MONO),
	SITE(COLOUR "rotate = 90; blank_after = \"2 s\"; touch = { bridge = \"y\"; }; }"),
};

struct peer {
	int fd; /* -1 once the server has hung up */
	int passed_fd;
	struct proto_queue output, input;
	uint32_t awaited[MAX_LINES + 2];
	size_t awaited_count;
	bool sent_raw_bytes; /* so there is no telling which replies are due */
	size_t error_count;
};

struct stage {
	struct virtual_clock time;
	struct event_base *base;
	struct rack *rack;
	struct server *server;
	struct peer actor, bystander;
	size_t load_count;
	bool may_violate; /* raw steps and the simulator's faults can upset a model */
};

static int load_site(void *context, struct site **site, struct error *error)
{
	static struct site *sites[ARRAY_LENGTH(site_texts)];
	struct stage *stage = context;
	size_t index = stage->load_count++ % ARRAY_LENGTH(sites);

	if (!sites[index]) {
		const char *text = site_texts[index];

		fuzz_write_file("colour.cfg", colour_profile, strlen(colour_profile));
		fuzz_write_file("mono.cfg", mono_profile, strlen(mono_profile));
		require_ok(site_load(fuzz_write_file("site.cfg", text, strlen(text)), &sites[index],
				     error),
			   error);
	}
	*site = site_ref(sites[index]);
	return 0;
}

static void hang_up(struct peer *peer)
{
	if (peer->fd >= 0)
		close(peer->fd);
	if (peer->passed_fd >= 0)
		close(peer->passed_fd);
	proto_queue_free(&peer->output);
	proto_queue_free(&peer->input);
	*peer = (struct peer){ .fd = -1, .passed_fd = -1 };
}

static void tick_off(struct peer *peer, uint32_t id)
{
	for (size_t i = 0; i < peer->awaited_count; i++) {
		if (peer->awaited[i] == id) {
			peer->awaited[i] = peer->awaited[--peer->awaited_count];
			return;
		}
	}
	require_that(peer->sent_raw_bytes, "a reply came for id %u, which awaits none", id);
}

static void check_json(struct proto_span fields)
{
	const char *text = proto_text(fields, PROTO_TAG_JSON);
	json_t *json = json_loads(text, JSON_DECODE_ANY, NULL);

	require_that(json || !*text, "not JSON: %s", text);
	json_decref(json);
}

static void check_message(struct peer *peer, const struct proto_message *message)
{
	const char *reason = proto_text(message->body, PROTO_TAG_REASON);
	int64_t code = proto_number(message->body, PROTO_TAG_CODE, 0);

	require(message->type >= PROTO_REPLY && message->type <= PROTO_FRAME_RECEIVED);
	require_that(text_is_utf8(reason, strlen(reason)), "not UTF-8: %s", reason);
	if (message->type == PROTO_ERROR) {
		require_that(code < 0 && code != PNL_ERROR_NO_MEMORY && *reason, "error %d: %s",
			     (int)code, reason);
		peer->error_count++;
	}
	if (message->id != 0)
		tick_off(peer, message->id);
	check_json(message->body);
	check_json(proto_bytes(message->body, PROTO_TAG_STATUS));
}

static void exchange(struct peer *peer)
{
	enum proto_take_result result;
	struct proto_message message;
	int passed_fd = peer->passed_fd, received;

	if (peer->fd < 0)
		return;
	proto_send(peer->fd, &peer->output, &peer->passed_fd);
	if (peer->passed_fd != passed_fd)
		close(passed_fd);
	received = proto_receive(peer->fd, &peer->input, NULL);
	while ((result = proto_take(&peer->input, PROTO_MAX_REPLY_BYTES, &message)) == PROTO_TAKEN)
		check_message(peer, &message);
	require(result == PROTO_INCOMPLETE);
	if (received < 0)
		hang_up(peer);
}

static uint64_t now_ns(const struct stage *stage)
{
	return stage->time.now_ns;
}

static void serve(struct stage *stage)
{
	exchange(&stage->actor);
	exchange(&stage->bystander);
	require(event_base_loop(stage->base, EVLOOP_NONBLOCK) >= 0);
}

static void turn(struct stage *stage, uint64_t limit_ns)
{
	uint64_t due_ns = rack_turn(stage->rack);

	rack_dispatch(stage->rack);
	serve(stage);
	clock_sleep_until(&stage->time.clock, MIN(due_ns, limit_ns));
}

static void pause_for(struct stage *stage, uint64_t duration_ns)
{
	uint64_t end_ns = now_ns(stage) + duration_ns;

	for (size_t turns = 0; now_ns(stage) < end_ns; turns++) {
		require(turns < MAX_TURNS);
		turn(stage, end_ns);
	}
}

static void await_replies(struct stage *stage, const struct peer *peer)
{
	uint64_t end_ns = now_ns(stage) + PATIENCE_NS;

	for (size_t turns = 0; peer->awaited_count > 0 && !peer->sent_raw_bytes; turns++) {
		require_that(turns < MAX_TURNS && now_ns(stage) < end_ns, "request %u got no reply",
			     peer->awaited[0]);
		turn(stage, now_ns(stage) + NS_PER_S);
	}
}

static void say(struct stage *stage, struct peer *peer, char *line, uint32_t id)
{
	if (peer->fd < 0)
		return;
	peer->sent_raw_bytes |= line[0] == '!';
	id = script_encode(line, id, &peer->output);
	if (id != 0)
		peer->awaited[peer->awaited_count++] = id;
	serve(stage);
}

static void ask(struct stage *stage, const char *request)
{
	char line[32];

	snprintf(line, sizeof(line), "%s", request);
	say(stage, &stage->bystander, line, 1);
	await_replies(stage, &stage->bystander);
	require_that(stage->bystander.fd >= 0 && stage->bystander.error_count == 0,
		     "another client was refused %s", request);
}

static void connect_peer(struct stage *stage, struct peer *peer)
{
	int ends[2];

	require(socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0, ends) == 0);
	*peer = (struct peer){ .fd = ends[0], .passed_fd = -1 };
	server_adopt(stage->server, ends[1]);
}

static void pass_memory(struct peer *peer, int16_t bytes)
{
	if (peer->passed_fd >= 0)
		return;
	peer->passed_fd = memfd_create("fuzz", MFD_CLOEXEC | MFD_ALLOW_SEALING);
	require(peer->passed_fd >= 0 && ftruncate(peer->passed_fd, abs(bytes)) == 0);
	require(bytes < 0 || fcntl(peer->passed_fd, F_ADD_SEALS, F_SEAL_SHRINK) == 0);
}

static void play_line(struct stage *stage, char *line, uint32_t number)
{
	uint32_t type = (uint32_t)strtoul(line, NULL, 10);

	if (line[0] == '~') {
		pause_for(stage, strtoul(line + 1, NULL, 10) % MAX_PAUSE_MS * NS_PER_MS);
	} else if (line[0] == '.') {
		await_replies(stage, &stage->actor);
	} else if (line[0] == '&') {
		pass_memory(&stage->actor, (int16_t)strtol(line + 1, NULL, 10));
	} else if (line[0] == '^') {
		hang_up(&stage->actor);
		connect_peer(stage, &stage->actor);
	} else if (line[0] == '!' || isdigit((unsigned char)line[0])) {
		stage->may_violate |= line[0] == '!' || type == PROTO_STEP || type == PROTO_QUERY;
		say(stage, &stage->actor, line, number);
	}
}

static void broadcast(const struct panel_event *event, void *context)
{
	struct stage *stage = context;

	server_broadcast(stage->server, event);
}

static void set_up(struct stage *stage)
{
	const struct server_options server_options = { .load_site = load_site, .context = stage };
	const struct rack_options rack_options = {
		.clock = virtual_clock_init(&stage->time),
		.unthreaded = true,
		.on_event = broadcast,
		.context = stage,
	};
	struct site *site;
	struct error error;

	load_site(stage, &site, &error);
	require_ok(rack_new(site, &rack_options, &stage->rack, &error), &error);
	site_unref(site);
	stage->base = event_base_new();
	stage->server = server_new(stage->base, stage->rack, &server_options);
	require(stage->base && stage->server);
	connect_peer(stage, &stage->actor);
	connect_peer(stage, &stage->bystander);
	ask(stage, "1|1#1");
	ask(stage, "11");
}

static void tear_down(struct stage *stage)
{
	struct sim_board *board = rack_sim_board(stage->rack, "a");
	struct error first;

	if (board && !stage->may_violate)
		require_that(sim_board_violations(board, NULL, &first) == 0, "%s", first.message);
	rack_free(stage->rack);
	server_free(stage->server);
	event_base_free(stage->base);
	hang_up(&stage->bystander);
}

void fuzz_server(const uint8_t *bytes, size_t size)
{
	char *text = fuzz_text(bytes, size), *rest = text, *line;
	struct stage stage = { 0 };

	set_up(&stage);
	for (uint32_t number = 1; number <= MAX_LINES && (line = strsep(&rest, "\n")); number++)
		play_line(&stage, line, number);
	ask(&stage, "2");
	await_replies(&stage, &stage.actor);

	hang_up(&stage.actor);
	for (size_t turns = 0; server_client_count(stage.server) > 1; turns++) {
		require_that(turns < MAX_TURNS, "a client that hung up is still counted");
		turn(&stage, now_ns(&stage) + NS_PER_S);
	}
	ask(&stage, "9|5=a|11=bystander");
	tear_down(&stage);
	free(text);
}
