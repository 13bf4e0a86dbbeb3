/* A protocol's factors, outcomes and stages, and the levels that they have now. */
#ifndef FIRST_STATION_TICK_DESIGN_H
#define FIRST_STATION_TICK_DESIGN_H

#include "kernel/forth.h"
#include "recorder/roster.h"
#include "support/score.h"

enum {
    MOST_FACTORS = 32,
    MOST_FACTOR_LEVELS = 64,
    MOST_CELLS = 4096, /* combinations of the levels that one type of trial crosses */
    MOST_CROSSINGS = 64,
    MOST_OUTCOMES_DECLARED = 16,
    NO_LEVEL = -1,
};

struct job;
struct station;

/* From DEAL_COUNTERBALANCED on, a level belongs to a subject, and not to a trial. */
enum dealing {
    DEAL_CROSSED,
    DEAL_SHUFFLED,
    DEAL_DRAWN,
    DEAL_IN_TURN,
    DEAL_COUNTERBALANCED,
    DEAL_BY_STAGE
};

struct deck {
    size_t dealt;
    uint64_t taken[MOST_CELLS / 64];
};

struct factor {
    cell xt;
    char column[COLUMN_NAME_SIZE];
    enum dealing dealing;
    size_t leader; /* the factor whose level it goes with; as a rule, itself */
    enum { OF_WHOLES, OF_FLOATS, OF_LINES } kind;
    size_t count;
    double levels[MOST_FACTOR_LEVELS];
    struct deck decks[MOST_CHAMBERS]; /* see deck_of */
    int level; /* of the trial that is under way or comes next, or NO_LEVEL */
    uint8_t of_subject[MOST_CHAMBERS];
};

/* A type of trial that uses factors. */
struct crossing {
    cell xt;
    char type[SUBJECT_NAME_SIZE];
    uint32_t factors;
    struct deck decks[MOST_CHAMBERS];
};

struct trial_outcome {
    cell xt;
    char name[SUBJECT_NAME_SIZE];
    int64_t counts[MOST_CHAMBERS]; /* in this session */
};

/* What a protocol has said of itself. PROTOCOL puts it back as it was. */
struct declared {
    size_t factors, crossings, outcomes;
    int64_t stages;
    bool operant, has_trials, continuous, early_trials;
};

struct design {
    struct factor factors[MOST_FACTORS];
    struct crossing crossings[MOST_CROSSINGS];
    struct trial_outcome outcomes[MOST_OUTCOMES_DECLARED];
    bool warned_of_outcome;
    /* While FACTOR: or TRIAL: is open: */
    size_t open_factor, depth, float_depth, double_numbers;
    char open_type[SUBJECT_NAME_SIZE];
};

/* As it is stored: the name of a line, or a number. */
void level_label(const struct station *station, const struct factor *factor, size_t level,
                 char label[SUBJECT_NAME_SIZE]);
/* How many combinations of levels a type of trial has, up to MOST_CELLS + 1. */
size_t count_cells(const struct station *station, uint32_t factors);
size_t level_of(const struct station *station, const struct factor *factor, size_t chamber);

void design_begin_session(struct station *station);
/* Deals the levels of a trial that has just been opened, and records them. */
void design_begin_trial(struct job *job, const char *type);
void design_end_trial(struct station *station);
/* Warns of a factor whose level was used after the last trial, and so is in no row. */
void design_end_session(struct station *station);
/* Deals a level, unless the factor has one, and records it in any trial that is under way. */
void use_factor(struct job *job, size_t index);
/* Gives a value to the trial that is under way, if one is. `text` stands in for it unless "". */
void record_value(struct station *station, chambers who, const char *name, double number,
                  const char *text);
void count_outcome(struct station *station, chambers who, const char *name);

#endif
