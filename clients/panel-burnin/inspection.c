#include "clients/panel-burnin/inspection.h"

#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "base/hint.h"
#include "base/text.h"
#include "clients/panel-burnin/record.h"
#include "clients/panel-burnin/wording.h"
#include "config/document.h"

static const struct answer {
	const char *words[3];
	enum verdict verdict;
} answers[] = {
	{ { "pass", "p" }, VERDICT_PASS },      { { "skip", "s" }, VERDICT_UNVERIFIED },
	{ { "critical", "cr" }, VERDICT_FAIL }, { { "major", "ma" }, VERDICT_FAIL },
	{ { "minor", "mi" }, VERDICT_FAIL },
};

/* A byte at a time: a buffer would hide from poll() the answers that are piped in. */
static int read_line(struct worker *worker, struct phrase *line, struct error *error)
{
	size_t length = 0;
	char letter = 0;

	*line = (struct phrase){ "" };
	while (letter != '\n') {
		if (!run_wait(worker->run, STDIN_FILENO, CLOCK_NEVER))
			return error_set(error, PNL_ERROR_CANCELLED, "the run was stopped");
		if (read(STDIN_FILENO, &letter, 1) <= 0) {
			worker->must_leave = !length;
			return length ? 0
				      : error_set(error, PNL_ERROR_STATE,
						  "it needs an operator, and the input has ended; "
						  "resume the run at a terminal");
		}
		if (length < sizeof(line->text) - 1)
			line->text[length++] = letter;
	}
	return 0;
}

/* "pass", "skip" or a defect class, which may follow "fail". The rest is a note. */
static const struct answer *parse_answer(char *line, const char **note)
{
	const char *word;
	bool said_fail;

	text_make_plain(line);
	word = strsep(&line, " \t");
	said_fail = word_index(word, WORDS("fail", "f")) >= 0;
	if (said_fail && line) {
		line += strspn(line, " \t");
		word = strsep(&line, " \t");
	}
	*note = line ? line + strspn(line, " \t") : "";
	for (size_t i = 0; i < ARRAY_LENGTH(answers); i++) {
		if (word_index(word, answers[i].words) >= 0 &&
		    (!said_fail || answers[i].verdict == VERDICT_FAIL))
			return &answers[i];
	}
	return NULL;
}

static json_t *answer_result(const struct worker *worker, const struct answer *answer,
			     const char *note)
{
	struct phrase detail = { "" };
	json_t *result;

	if (answer->verdict == VERDICT_FAIL)
		detail = phrase_of("%s defect", answer->words[0]);
	else if (answer->verdict != VERDICT_PASS)
		detail = phrase_of("skipped by the operator");
	phrase_add(&detail, "%s%s", detail.text[0] && note[0] ? ": " : "", note);
	result = result_new(phrase_of("inspection of %s", worker->position.look.slide.name).text,
			    answer->verdict, detail.text);
	if (answer->verdict == VERDICT_FAIL)
		result = result_with(result, "defect_class", json_string(answer->words[0]));
	return result;
}

static int ask(struct worker *worker, struct error *error)
{
	const struct unit *unit = &worker->unit;
	const struct answer *answer = NULL;
	struct health_answer health;
	struct phrase line;
	const char *note;

	/* The wait for the operator may have been long. */
	if (run_check_stop(worker->run, error) < 0 ||
	    stage_verify(&worker->stage, &health, error) < 0)
		return error->code;
	/* What was typed before the question was not meant for this panel. */
	tcflush(STDIN_FILENO, TCIFLUSH);
	while (!answer) {
		record_announce("%s%s%s shows %s. %s", unit->name, unit->serial[0] ? " " : "",
				unit->serial, worker->position.look.slide.name,
				worker->position.step->question);
		fputs("  pass, skip, or critical, major or minor and a note: ", stderr);
		if (read_line(worker, &line, error) < 0)
			return error->code;
		answer = parse_answer(line.text, &note);
	}
	if (!isatty(STDIN_FILENO))
		record_announce("%s", answer->words[0]);
	/* A pass must be for the right picture. A defect stands, whatever else went wrong. */
	if (answer->verdict != VERDICT_FAIL && stage_verify(&worker->stage, &health, error) < 0)
		return error->code;
	record_result(worker, answer_result(worker, answer, note));
	return 0;
}

int inspection_perform(struct worker *worker, struct error *error)
{
	int ret;

	pthread_mutex_lock(&worker->run->operator_lock);
	ret = ask(worker, error);
	pthread_mutex_unlock(&worker->run->operator_lock);
	return ret;
}
