/*
 * What another station needs in order to start the same session, for a replay or a rehearsal: the
 * orders that led up to it, the files that they loaded, and the parameters that it began with.
 */
#ifndef FIRST_STATION_SCRIPT_H
#define FIRST_STATION_SCRIPT_H

#include "station/station.h"

/*
 * The DETAIL_REPLAY text with a line for each order (its enum order_kind, a space, its text), for
 * each setting ("S NAME=VALUE"), and for the revision ("V 2").
 */
#define REPLAY_COMMANDS "commands"

/* A correction that changes a session's outputs gets a revision, so that older sessions replay. */
enum revision {
    REVISION_FIRST = 1,
    /* Stimuli that overlap join, reinforcers are finished, typed changes wait for a rehearsal, all
     * that the guardian does is recorded, and a resumed session takes over more. */
    REVISION_CAREFUL,
    /* A trial may act before its zero, and a limit on runs holds from one shuffle to the next. */
    REVISION_FACTORS,
    REVISION_LATEST = REVISION_FACTORS,
};

struct script {
    struct buffer commands;
    struct buffer sources;    /* pairs, as recorder/pairs.h has them */
    struct buffer parameters; /* the same, at the session's start */
    struct buffer changes;    /* and those that have been typed since */

    /* From script_read: */
    struct buffer orders; /* of struct order */
    enum revision revision;

    bool at_last_order;
};

/* A detail_visitor whose context is a struct script. */
bool script_take_detail(void *script, const struct detail *detail);
/* Once it has all its details. Adds the settings that it names to `settings`. */
bool script_read(struct script *script, struct settings *settings, struct error *error);
/* Gives the orders to a station whose plan has this script, and waits until they are done. */
void script_play(struct script *script, struct station *station);
void script_free(struct script *script);
/* The files loaded, from `next` on. FIRST's own vocabularies go with its version, and are not. */
void visit_sources(struct forth *forth, size_t *next, detail_visitor *visit, void *context);

#endif
