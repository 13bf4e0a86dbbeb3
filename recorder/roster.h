/* The subjects of a session. The first is in chamber 0, and so on. */
#ifndef FIRST_RECORDER_ROSTER_H
#define FIRST_RECORDER_ROSTER_H

#include "drivers/wiring.h"
#include "library/particulars.h"
#include "support/error.h"

enum { SUBJECT_NAME_SIZE = 64, LEVELS_SIZE = 384 };

/* The events that say where a subject stands for its next session. */
#define DAYS_MET_EVENT "days-met"
#define NEXT_STAGE_EVENT "next-stage"

/* A set of chambers, a bit each. */
typedef uint32_t chambers;

#define FOR_EACH_CHAMBER(chamber, set)                                                             \
    for (size_t chamber = 0; (chamber) < MOST_CHAMBERS; (chamber)++)                               \
        if ((set) >> (chamber)&1)

struct member {
    char name[SUBJECT_NAME_SIZE], group[SUBJECT_NAME_SIZE];
    int64_t day;     /* 0 until it is known */
    double weight_g; /* NAN if unknown */
    struct particulars particulars;
    /* As in struct subject: */
    char levels[LEVELS_SIZE];
    int64_t stage, days_met;
};

struct roster {
    size_t count;
    struct member members[MOST_CHAMBERS];
};

static inline chambers roster_everyone(const struct roster *roster)
{
    return (1U << roster->count) - 1;
}

/* The chambers that a line, channel or level serves. */
static inline chambers served_by(const struct connection *connection)
{
    return connection->chamber == ALL_CHAMBERS ? UINT32_MAX : 1U << connection->chamber;
}

/* Fills a roster from names with any of `separators` between them. */
bool roster_read_names(struct roster *roster, const char *names, const char *separators,
                       struct error *error);
/* In any letter case. */
bool roster_has(const struct roster *roster, const char *name);
/* Its texts are the member's. */
struct subject subject_of(const struct member *member);
/* Takes over an event that moves the member on through its stages. */
void member_follow(struct member *member, const struct event *event);

/* Who has a channel: a subject's name, "" for all, or NULL for nobody at this station. */
const char *owner_of(const struct connection *at, size_t station, const struct roster *roster);
/* The channel that carries a chamber's response, or NULL. */
const struct channel *response_channel(const struct wiring *wiring, size_t station, size_t chamber);
/* How many subjects a station has unless they are named, */
size_t chamber_count(const struct wiring *wiring, size_t station);
/* and how many can be named: more, if it has no channels and several chambers with lines. */
size_t chamber_room(const struct wiring *wiring, size_t station);

#endif
