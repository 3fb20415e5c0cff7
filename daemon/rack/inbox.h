/*
 * What the loop has for a panel's workers: controls in order, frames of which the newest wins, and
 * word that the panel is to be taken out of service. Safe from any thread.
 */
#ifndef RACK_INBOX_H
#define RACK_INBOX_H

#include "panel/settings.h"

struct notice {
	enum service service;
	uint64_t since_ns; /* when it went out of service */
	uint32_t
		kept_extras; /* the extra pins that need not go off then; one bit for each signal */
	bool is_claimed;
};

/* NULL if out of memory. */
struct inbox *inbox_new(struct panel *panel);
void inbox_free(struct inbox *inbox);

/* For the loop. Out of service, a panel takes only `off`. */
int inbox_submit(struct inbox *inbox, struct request *request);
int inbox_submit_to_touch(struct inbox *inbox, struct request *request);
/*
 * Fails the owner's frames. Its controls stay, as long as few are left by those who have gone.
 * Returns whether the latest control that was taken is the owner's.
 */
bool inbox_abandon(struct inbox *inbox, const void *owner);
void inbox_set_claimed(struct inbox *inbox, bool is_claimed);
void inbox_set_service(struct inbox *inbox, enum service service, uint32_t kept_extras);
/* Hands the claim and the waiting controls to `successor`, or answers them if that is NULL. */
void inbox_pass_on(struct inbox *inbox, struct inbox *successor);
bool inbox_is_closed(struct inbox *inbox);

/* For the workers. */
struct notice inbox_notice(struct inbox *inbox);
struct request *inbox_take_control(struct inbox *inbox);
struct request *inbox_take_frame(struct inbox *inbox);
struct request *inbox_take_for_touch(struct inbox *inbox);
bool inbox_has_off(struct inbox *inbox);
/* Whoever sent the latest control that was taken has gone, and has nothing queued behind it. */
bool inbox_owner_has_gone(struct inbox *inbox);
/* The worker's last use of a removed panel, which the loop may then free. */
void inbox_close(struct inbox *inbox);

#endif
