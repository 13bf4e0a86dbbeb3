/* Things on their way into a library, copied, in order. They can be added to one more than once. */
#ifndef FIRST_RECORDER_BACKLOG_H
#define FIRST_RECORDER_BACKLOG_H

#include "library/library.h"
#include "support/buffer.h"

/* A zeroed backlog is empty. Its length marks a position in it. */
struct backlog {
    struct buffer items;
};

void backlog_subject(struct backlog *backlog, const struct subject *subject);
/* A detail_visitor. */
bool backlog_detail(void *backlog, const struct detail *detail);
void backlog_event(struct backlog *backlog, const struct event *event);
void backlog_trial(struct backlog *backlog, const struct trial *trial);
void backlog_signal(struct backlog *backlog, const struct owned_signal *owned);
void backlog_end(struct backlog *backlog, const char *outcome, nanos length);
/* Adds what follows `position` to a session, without committing. */
bool backlog_write(const struct backlog *backlog, size_t position, struct library *library,
                   int64_t session, struct error *error);

#endif
