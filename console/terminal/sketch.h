/* One subject's trial as text. */
#ifndef FIRST_CONSOLE_TERMINAL_SKETCH_H
#define FIRST_CONSOLE_TERMINAL_SKETCH_H

#include "station/station.h"

/* The response, its measures, the CR percentage so far and the flags, without a line's end. */
void describe_scores(struct buffer *text, const struct subject_report *subject);
/* The height that a picture of the trace needs. */
double trace_top(const struct subject_report *subject);
/*
 * The trace in so many rows, over its baseline. On that, C and U mark the onsets of the CS and the
 * US, ^ the scored onset, and a bracket the end of the observation interval.
 */
void add_sketch(struct buffer *text, const struct subject_report *subject, int rows);

#endif
