/* Edges ahead: a forecast finds them (forecast.c), and they go to their devices (ahead.c). */
#ifndef FIRST_RIG_AHEAD_H
#define FIRST_RIG_AHEAD_H

#include "rig/rig.h"

enum { MOST_AHEAD = 256 }; /* edges of one station */

struct foreseen_edge {
    nanos time, planned; /* of the pass that will ask for it, and what that will say */
    uint16_t line;
    bool on;
    struct tuning tuning;
    bool certain;    /* as far as a forecast can tell, no input or reading can change it */
    uint64_t number; /* of its order to a box, or its request to a device's thread; or 0 */
    nanos made;      /* on a card; NEVER until then */
};

/* Each line's are in order, and none that will come between them is missing. */
struct foreseen_edges {
    size_t count;
    struct foreseen_edge items[MOST_AHEAD];
};

struct forecast {
    struct foreseen_edges edges;
    nanos unseen_from; /* it says nothing of this time or later */
};

/* A station's part. */
struct outlook {
    struct foreseen_edges ahead;
    nanos lead;
    nanos unseen_from; /* of the last forecast */
    bool is_stale;     /* the station has moved on since then */
};

/* The rig's part. */
struct foresight {
    struct undo undo;
    nanos forced_lead;
    nanos credit, credited_at; /* the time that forecasts may still take */
    struct line_set early; /* lines that a card has switched, and that have yet to be asked to */
    struct forecast quiet, stirred;

    struct forecast *running; /* NULL outside a forecast */
    struct line_set doubted;  /* no further edge of these lines is certain */
    bool doubtful, level_set, lost;
    struct line_set awaited, imagined; /* in a stirred one: by the client, and to be worked */
};

static inline bool is_same_edge(const struct foreseen_edge *a, const struct foreseen_edge *b)
{
    return a->time == b->time && a->planned == b->planned && a->line == b->line && a->on == b->on &&
           is_same_tuning(a->tuning, b->tuning);
}

/* The index of a line's first edge from this one on, or the count. */
static inline size_t next_of_line(const struct foreseen_edges *edges, size_t line, size_t index)
{
    while (index < edges->count && edges->items[index].line != line)
        index++;
    return index;
}

/* ---- forecast.c ---- */

/* What the station will do up to this time. It lasts until the next call. */
const struct forecast *make_forecast(struct rig_station *station, nanos until);
/* In a forecast, in place of a write. */
void foresee_edges(struct rig *rig, const struct line_set *changed);
void foresee_level(struct rig *rig, size_t level, double volts);

/* ---- ahead.c ---- */

/* Before the tick thread starts. */
void start_looking_ahead(struct rig *rig);
/* At the end of a pass: sends what has come into view, and withdraws what will not come. */
void look_ahead(struct rig *rig);
/* For the virtual clock, which has no ticks at which to look. */
nanos next_look(const struct rig *rig);
bool has_card_edges_at(const struct rig *rig, nanos time);
/* Shortly before that time: waits for it, and makes them. */
void make_card_edges(struct rig *rig, nanos time);
/* The lines whose edge of this pass has been sent ahead. */
struct line_set lines_sent_ahead(const struct rig *rig);
/*
 * For a line that the interlock has just switched. Takes its edge if that was sent ahead, or else
 * withdraws all that was and returns false.
 */
bool claim_edge(struct rig_station *station, size_t line, struct foreseen_edge *edge);
/* All that has been sent ahead on these lines. */
void withdraw_edges(struct rig_station *station, const struct line_set *lines);

#endif
