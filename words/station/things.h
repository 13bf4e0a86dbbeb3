/*
 * What the words `tone`, `lever` and `intensity` leave on the stack: a handle for all of a
 * station's lines of one name, for a count-down, or for several of those linked together.
 */
#ifndef FIRST_WORDS_STATION_THINGS_H
#define FIRST_WORDS_STATION_THINGS_H

#include "kernel/forth.h"
#include "rig/line_set.h"

enum { MOST_THINGS = 1024, MOST_COUNTDOWNS = 32 };

enum thing_kind { THING_OUTPUT, THING_LEVEL, THING_SOURCE };
enum edge_kind { EDGE_BREAK, EDGE_MAKE, EDGE_COUNTDOWN, EDGE_KINDS };

struct thing {
    enum thing_kind kind;
    char name[NAME_SIZE];              /* empty if it was derived from others */
    struct line_set lines;             /* outputs, or levels */
    struct line_set edges[EDGE_KINDS]; /* of a source: inputs, or count-downs */
    struct c_word word;
    cell handle;
};

struct things {
    struct thing items[MOST_THINGS];
    size_t count, countdowns;
};

/* Makes a thing and a word for each name in the station's wiring. */
void things_install(struct things *things, struct forth *forth, const struct wiring *wiring,
                    size_t station);
struct thing *thing_named(struct things *things, enum thing_kind kind, struct span name);
/* NULL unless it is a handle. Handles are negative, so none is an address. */
const struct thing *thing_of(const struct things *things, cell handle);
/* The handle of a thing with these contents and this name, which is made if it is new. */
cell thing_intern(struct task *task, struct things *things, const struct thing *contents);
/* The handle of the narrowest source that an edge belongs to. */
cell thing_with_edge(const struct things *things, enum edge_kind kind, size_t line);
const struct thing *pop_thing(struct task *task, const struct things *things, enum thing_kind kind);

#endif
