#include "library/stretches.h"

#include <stdlib.h>

#include "support/array.h"
#include "support/number.h"

void stretches_add(struct stretches *stretches, const struct owned_signal *stretch)
{
    struct buffer key = {0};
    size_t index =
        names_add(&stretches->keys, names_key(&key, stretch->subject, stretch->signal.name, NULL));
    buffer_free(&key);
    if (index == stretches->count)
        APPEND(stretches->tracks, stretches->count)->subject =
            names_keep(&stretches->texts, stretch->subject);
    struct track *track = &stretches->tracks[index];
    size_t size = stretch->signal.count * sizeof(double);
    track->latest = stretch->signal;
    track->latest.name = names_keep(&stretches->texts, stretch->signal.name);
    track->latest.units = names_keep(&stretches->texts, stretch->signal.units);
    track->held = reallocate(track->held, track->count + 1, sizeof *track->held);
    track->samples = reallocate(track->samples, track->count + 1, sizeof *track->samples);
    track->held[track->count] = track->latest;
    track->held[track->count].raw = track->samples[track->count] =
        memcpy(allocate(size + 1, 1), stretch->signal.raw, size);
    track->count++;
}

void stretches_drop_before(struct stretches *stretches, double ms)
{
    for (struct track *track = stretches->tracks; track < stretches->tracks + stretches->count;
         track++) {
        size_t old = 0;
        while (old < track->count && !(signal_end_ms(&track->held[old]) >= ms))
            free(track->samples[old++]);
        track->count -= old;
        memmove(track->held, track->held + old, track->count * sizeof *track->held);
        memmove(track->samples, track->samples + old, track->count * sizeof *track->samples);
    }
}

/* A card's stretches each have a period of their own, so each follows on from the one before. */
static void fill(const struct track *track, struct signal *cut, double start_ms, double *raw)
{
    double place = 0, last_ms = start_ms;
    for (const struct signal *each = track->held; each < track->held + track->count; each++) {
        if (!(fabs(each->period_ms / cut->period_ms - 1) < 0.02))
            continue;
        place += round((each->first_ms - last_ms) / cut->period_ms);
        for (size_t i = 0; i < each->count; i++) {
            if (place + (double)i >= 0 && place + (double)i < (double)cut->count) {
                raw[(size_t)(place + (double)i)] = each->raw[i];
                cut->flags |= each->flags & TRIAL_CLIPPED;
            }
        }
        place += (double)each->count;
        last_ms = signal_end_ms(each);
    }
}

struct signal track_cut(struct track *track, double zero_ms, double from_ms, double to_ms)
{
    struct signal cut = track->count > 0 ? track->held[0] : track->latest;
    double start_ms =
        cut.first_ms +
        ceil((zero_ms + from_ms - cut.first_ms) / cut.period_ms - 1e-6) * cut.period_ms;
    cut.first_ms = tidy_ms(start_ms - zero_ms);
    cut.count = (size_t)fmin(fmax(ceil((to_ms - cut.first_ms) / cut.period_ms - 1e-6), 0),
                             TRIAL_MOST_SAMPLES + 1);
    cut.flags = 0;
    buffer_clear(&track->cut);
    double *raw = (void *)buffer_reserve(&track->cut, cut.count * sizeof *raw);
    for (size_t i = 0; i < cut.count; i++)
        raw[i] = NAN;
    fill(track, &cut, start_ms, raw);
    for (size_t i = 0; i < cut.count; i++)
        cut.flags |= isnan(raw[i]) ? TRIAL_GAP : 0;
    cut.raw = raw;
    return cut;
}

void stretches_free(struct stretches *stretches)
{
    stretches_drop_before(stretches, INFINITY);
    for (size_t i = 0; i < stretches->count; i++) {
        free(stretches->tracks[i].held);
        free(stretches->tracks[i].samples);
        buffer_free(&stretches->tracks[i].cut);
    }
    free(stretches->tracks);
    names_free(&stretches->keys);
    names_free(&stretches->texts);
    *stretches = (struct stretches){0};
}
