#ifndef BURNIN_VERDICT_H
#define BURNIN_VERDICT_H

/* From best to worst. A panel's verdict is the worst of its checks'. */
enum verdict {
	VERDICT_NOTED, /* of a check only: measured, with no limit to judge it by */
	VERDICT_PASS,
	VERDICT_GAPS,
	VERDICT_UNVERIFIED,
	VERDICT_INCOMPLETE,
	VERDICT_FAIL,
};

const char *verdict_word(enum verdict verdict);
/* A word that is not known is no pass. */
enum verdict verdict_parse(const char *word);
int verdict_exit_status(enum verdict verdict);

#endif
