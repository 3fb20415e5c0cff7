/* The way from the workers back to the event loop. Posting never allocates and never waits. */
#ifndef RACK_MAILBOX_H
#define RACK_MAILBOX_H

#include "panel/request.h"

struct mailbox;

int mailbox_new(struct mailbox **mailbox, struct error *error);
void mailbox_free(struct mailbox *mailbox);
int mailbox_fd(const struct mailbox *mailbox);

void mailbox_wake(struct mailbox *mailbox);
/* If the loop falls far behind, the oldest events give way. */
struct panel_listener *mailbox_listener(struct mailbox *mailbox);

/* Runs the callbacks for all that was posted: events, then releases, then replies. */
void mailbox_deliver(struct mailbox *mailbox,
		     void (*on_event)(const struct panel_event *event, void *context),
		     void *context);

#endif
