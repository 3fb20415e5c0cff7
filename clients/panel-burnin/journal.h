/*
 * Appends to a run's journal. A thread of its own writes and syncs whatever has gathered, so a slow
 * disk delays no dwell and a whole rack shares each sync.
 */
#ifndef BURNIN_JOURNAL_H
#define BURNIN_JOURNAL_H

#include "clients/panel-burnin/journal_line.h"

struct journal;

/* Locks it against other runners. A new journal is refused where a run has been recorded. */
int journal_open(const char *folder, bool is_new, struct journal **journal, struct error *error);
/* Goes on from what the journal holds. */
void journal_continue(struct journal *journal, json_int_t next_seq, json_int_t elapsed_ms);
void journal_close(struct journal *journal);

/*
 * For any thread. Takes over `record`, with NULL meaning out of memory, and adds its number and the
 * run's own time. The first failure sticks, and nothing is written after it.
 */
void journal_append(struct journal *journal, json_t *record);
/* Waits until all that was appended is on the disk. */
int journal_sync(struct journal *journal, struct error *error);
/* Becomes readable at the first failure. */
int journal_failure_fd(const struct journal *journal);

/* Whether a runner has this journal open. */
bool journal_is_in_use(int fd);

#endif
