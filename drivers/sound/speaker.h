/* An open speaker. Its own thread feeds the card, and to the tick thread it is a box (speaker.c).
 */
#ifndef FIRST_DRIVERS_SOUND_SPEAKER_H
#define FIRST_DRIVERS_SOUND_SPEAKER_H

#include <pthread.h>

#include "drivers/sound/running_card.h"
#include "drivers/sound/schedule.h"

enum speaker_news {
    SPEAKER_TRIP,
    SPEAKER_UNDERRUN,
    SPEAKER_CLIP,
    SPEAKER_JUMP,
    SPEAKER_MIXER,
    SPEAKER_NEWS
};

struct speaker {
    struct device device;
    struct box box;
    const struct wired_device *wired;
    struct schedule schedule;

    /* Its thread's: */
    struct running_card running;
    float *block;
    nanos mixer_read_at, clipped_at;
    struct error failure;

    /* Shared: */
    atomic_bool stopping, has_failed, mixer_has_moved, was_neglected;
    _Atomic nanos
        longest_way; /* from rendering to the card's output. USB has more than the buffer */
    _Atomic nanos spoken_at, played_until;
    atomic_uint news[SPEAKER_NEWS]; /* how often each has happened */

    /* The tick thread's: */
    unsigned told[SPEAKER_NEWS];
    pthread_t thread;
    bool has_thread, has_run;
};

static inline struct speaker *speaker_of_device(struct device *device)
{
    return (struct speaker *)device;
}

void *feed_card(void *context);
/* Once the card has run for a while. */
void make_speaker_box(struct speaker *speaker);
/* What has happened so far need not be told. */
void forget_speaker_news(struct speaker *speaker);

#endif
