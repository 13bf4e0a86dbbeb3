/*
 * A session whose library failed went on in rescue files. Merged, each of those is a session of its
 * own in the library, but only a part of the one that ran: it has the same date and time axis.
 */
#ifndef FIRST_RECORDER_PARTS_H
#define FIRST_RECORDER_PARTS_H

#include "library/library.h"

enum { MOST_PARTS = 16 };

struct parts {
    size_t count;
    int64_t ids[MOST_PARTS]; /* in order of time; the first is where the session began */
    char outcome[16];        /* as in struct session, of the last */
    nanos length;
};

/* All the parts of the session that this one is, or is a part of. */
bool find_parts(struct library *library, const struct session *session, struct parts *parts,
                struct error *error);
bool parts_each_event(struct library *library, const struct parts *parts, event_visitor *visit,
                      void *context, struct error *error);

#endif
