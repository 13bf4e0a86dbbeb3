/* The stretches of a continuous recording that a moving window of time still needs. */
#ifndef FIRST_LIBRARY_STRETCHES_H
#define FIRST_LIBRARY_STRETCHES_H

#include "library/library.h"
#include "support/buffer.h"
#include "support/names.h"

/* A zeroed one is empty. */
struct stretches {
    struct names keys, texts;
    struct track { /* one channel */
        const char *subject;
        struct signal *held; /* in order; it owns their samples */
        double **samples;
        size_t count;
        struct signal latest; /* without its samples */
        struct buffer cut;
    } * tracks;
    size_t count;
};

void stretches_add(struct stretches *stretches, const struct owned_signal *stretch);
void stretches_drop_before(struct stretches *stretches, double ms);
/*
 * A track's samples from one time up to another, with those times counted from `zero_ms`. What was
 * not recorded, or at another rate, is a gap. They last until the track is cut again.
 */
struct signal track_cut(struct track *track, double zero_ms, double from_ms, double to_ms);
void stretches_free(struct stretches *stretches);

#endif
