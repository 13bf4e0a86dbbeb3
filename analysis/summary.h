/* Counts and means of scores, for each set of trials that share a key. */
#ifndef FIRST_ANALYSIS_SUMMARY_H
#define FIRST_ANALYSIS_SUMMARY_H

#include "support/names.h"
#include "support/score.h"

enum { MOST_SPLITS = 4 };

/* What a summary does not keep apart is "" or 0. */
struct summary_key {
    const char *subject, *group, *type, *units, *rule;
    bool simulated;
    int64_t day, block;
    const char *levels[MOST_SPLITS]; /* of the values that it is split by; NULL past the last */
};

struct mean {
    double sum;
    int64_t count;
};

/* The measures from MEASURE_CR_AMPLITUDE on that a trial has even without a CR. */
enum { CR_SIZES = MEASURE_CR_AREA - MEASURE_CR_AMPLITUDE + 1 };

struct tally {
    struct summary_key key;
    size_t subject, type; /* numbered in the order in which they came */
    int64_t trials, flagged, statuses[SCORE_STATUSES];
    struct mean *means;           /* of each measure, over the trials that count */
    struct mean of_crs[CR_SIZES]; /* over those with a CR */
};

/* What a summary is of. */
struct summary_layout {
    const struct names *measures; /* the names of a score's measures */
    size_t first_unscored;        /* those from here on come from no rule, and count in any trial */
    const char *splits[MOST_SPLITS];
    size_t split_count;
    /* Unless NULL, nothing was scored, and a table has a count by this name in place of all that.
     */
    const char *counted;
};

struct summary {
    const struct summary_layout *layout;
    struct tally *tallies;
    size_t count;
    struct names keys, subjects, types, texts;
    struct buffer key;
};

/* What a table or a plot can show: a measure's mean, or this. */
#define CR_PERCENT "cr_percent"

/* A summary starts zeroed, but for `layout`. summary_clear makes it so again. */
void summary_add(struct summary *summary, const struct summary_key *key, const struct score *score,
                 bool flagged);
/* By subject, type, levels, day and block. Nothing may be added afterwards. */
void summary_sort(struct summary *summary);
void summary_clear(struct summary *summary);

/* Keeps a key's texts in `texts`. */
void summary_key_keep(struct summary_key *key, struct names *texts);
/* All of a key but its subject, day and block, as one name in `name`. */
const char *condition_name(const struct summary_key *key, struct buffer *name);
/* Numbers go by their size, and so do classes such as "under 5" and "5 to 15". */
int compare_key_levels(const struct summary_key *a, const struct summary_key *b);
int compare_level_texts(const char *a, const char *b);
/* Whether a level says what it is without its value's name, as "tone" does and 0.5 does not. */
bool level_is_word(const char *level);
/* For qsort: two tallies, by their type, levels, day and block. */
int compare_occasions(const void *a, const void *b);
const char *summary_column(const struct names *measures, size_t measure);
/* NAN if it is of nothing. */
double mean_value(const struct mean *mean);
/* The mean, or for MEASURE_CR the percentage. NAN if no trial gave one. */
double tally_value(const struct tally *tally, size_t measure);

/* ---- As CSV ---- */

/* Some measures, by their numbers. */
struct measure_list {
    size_t items[MOST_STUDY_MEASURES], count;
};

/* The cells of a key's levels; or, if it is NULL, their headings. */
void summary_add_splits(const struct summary_layout *layout, const struct summary_key *key,
                        struct buffer *csv);
/* A summary of scores has every measure; any other has those that are `shown`. */
void summary_add_header(const struct summary_layout *layout, const struct measure_list *shown,
                        bool blocks, struct buffer *csv);
/* Each row starts with the cells of `origin`: library, session and date. */
void summary_add_rows(const struct summary *summary, const struct measure_list *shown,
                      const char *origin, struct buffer *csv);
/* One row a subject, and one column for each measure, type, level, day and block. */
void summary_add_wide(const struct summary *summary, const struct measure_list *shown,
                      struct buffer *csv);
/* One row for each group, type, level, day and block, with means over subjects and their SEMs. */
void summary_add_groups(const struct summary *summary, const struct measure_list *shown,
                        bool blocks, struct buffer *csv);

#endif
