/* Makes trials of a recording. */
#ifndef FIRST_LIBRARY_IMPORT_CUTS_H
#define FIRST_LIBRARY_IMPORT_CUTS_H

#include "library/import/recording.h"

/* A block that is longer than this is no trial, unless the user says so. */
enum { LONGEST_WHOLE_TRIAL_MS = 60000 };

static inline bool has_long_blocks(const struct recording *recording)
{
    return recording->length_ms > LONGEST_WHOLE_TRIAL_MS * (double)recording->block_count;
}

/* Settles where the trials are, and stores them. Or describes the recording, if that is wanted. */
bool import_recording(struct recording *recording);
/* The first signal of a trial, or another. It lasts until the next is cut. */
bool cut_signal(struct recording *recording, const struct imported_trace *trace, size_t which,
                struct signal *signal);
/* Gives a trial its time in the session, its count of other signals, and its flag if it is cut
 * short. */
void place_in_recording(const struct recording *recording, const struct imported_trace *trace,
                        struct trial *trial);
/* In recording_summary.c: what `first info` says. */
bool describe_recording(struct recording *recording);
/* The channel that most likely holds the response, of those that are not `marks`. */
size_t likeliest_channel(const struct recording *recording, const bool *marks);

#endif
