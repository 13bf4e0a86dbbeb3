/* Where a marker channel rises. Its samples are gone through twice: for a survey, and for the
 * rises. */
#ifndef FIRST_LIBRARY_IMPORT_MARKER_H
#define FIRST_LIBRARY_IMPORT_MARKER_H

#include "library/import/import.h"

enum { MOST_CODES = 256 };

/* It starts zeroed. */
struct marker {
    size_t count, gaps, changes;
    size_t gap, longest_gap; /* in samples, between numbers */
    double lowest, highest;
    bool has_fractions;
    double codes[MOST_CODES]; /* the values that it takes, in the order in which they came */
    size_t times[MOST_CODES]; /* how often it went to each */
    size_t code_count;        /* MOST_CODES + 1 if there are more */
    double last;
    /* On the second way through: */
    bool begun, is_high;
    size_t rises;
    size_t between, high,
        lesser; /* samples that are neither low nor at the top; high; and nearly so */
};

void marker_survey(struct marker *marker, const double *samples, size_t count);
/* Takes the next sample, and tells whether it is an onset. */
bool marker_rises(struct marker *marker, double value);
/* The same for going to one of some values. Returns which, or `count`. */
size_t marker_reaches(struct marker *marker, double value, const double *values, size_t count);
/* Whether it steps among a few whole numbers, as a trigger channel does. */
bool marker_has_codes(const struct marker *marker);
/* After its rises: whether it looks like one at all. */
bool is_marker(const struct marker *marker);
/* Whether the name is that of a stimulus or of a marker; and whether of a US. */
bool names_a_mark(const char *name);
bool names_a_us(const char *name);
/* Adds such as "11 (4 times), 12 (once)". */
const char *marker_list(const struct marker *marker, struct buffer *text);
void add_count_of(struct buffer *text, const char *name, size_t count);
/* For a column that is about to become a trial. Fails if it is surely a marker, and notes if it may
 * be. */
bool question_marker(const struct import *import, const char *name, const struct marker *marker);

#endif
