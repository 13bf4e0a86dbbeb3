/*
 * What the words `tone`, `lever` and `intensity` leave on the stack: a handle for all of a
 * station's lines of one name, for a count-down, or for several of those linked together.
 */
#ifndef FIRST_STATION_LINE_HANDLES_H
#define FIRST_STATION_LINE_HANDLES_H

#include "drivers/line_set.h"
#include "kernel/forth.h"

enum { MOST_HANDLES = 1024, MOST_COUNTDOWNS = 32 };

enum handle_kind { HANDLE_OUTPUT, HANDLE_LEVEL, HANDLE_SOURCE };
enum edge_kind { EDGE_BREAK, EDGE_MAKE, EDGE_COUNTDOWN, EDGE_KINDS };

struct line_handle {
    enum handle_kind kind;
    char name[NAME_SIZE];              /* empty if it was derived from others */
    struct line_set lines;             /* outputs, or levels */
    struct line_set edges[EDGE_KINDS]; /* of a source: inputs, or count-downs */
    struct c_word word;
    cell number;
};

struct line_handles {
    struct line_handle items[MOST_HANDLES];
    size_t count, countdowns;
};

/* Makes a handle and a word for each name in the station's wiring. */
void handles_install(struct line_handles *handles, struct forth *forth, const struct wiring *wiring,
                     size_t station);
struct line_handle *handle_named(struct line_handles *handles, enum handle_kind kind,
                                 struct span name);
/* NULL if there is none. The numbers are negative, so none is an address. */
const struct line_handle *handle_numbered(const struct line_handles *handles, cell number);
/* The number of a handle with these contents and this name, which is made if it is new. */
cell handle_intern(struct task *task, struct line_handles *handles,
                   const struct line_handle *contents);
/* The number of the narrowest source that an edge belongs to. */
cell handle_with_edge(const struct line_handles *handles, enum edge_kind kind, size_t line);
const struct line_handle *pop_handle(struct task *task, const struct line_handles *handles,
                                     enum handle_kind kind);

/* The marks of words: a bit for each factor, and this one for an input or a reinforcer. */
#define MARK_OPERANT (UINT64_C(1) << 63)

#endif
