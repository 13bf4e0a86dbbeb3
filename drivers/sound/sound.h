/* What a rig file says of speakers and their sounds. Each sound is an output line too. */
#ifndef FIRST_DRIVERS_SOUND_SOUND_H
#define FIRST_DRIVERS_SOUND_SOUND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "support/time.h"

enum {
    MOST_SOUNDS = 64,
    MOST_METER_READINGS = 512,
    MOST_SIDES = 8,   /* a side is one channel of a sound card */
    BOTH_SIDES = 100, /* the first two at once */
    MIXER_TEXT_SIZE = 1024,
    FIXED = -1,
    USUAL_LOUDEST = 100, /* dB SPL. A louder sound needs a limit on its time too */
    MOST_DB = 130,
    MOST_FULL_SCALE = 190,
};

/* Of its rate: above this, a card's filter takes over. */
#define HIGHEST_SHARE 0.46
/* The range of a rig file's frequencies. */
#define LOWEST_SOUND 20.0
#define HIGHEST_SOUND (HIGHEST_SHARE * 192000)
/* A click is as loud as the tone of this frequency that has the same height. */
#define CLICK_HZ 1000.0
/* Of a noise, in standard deviations. */
#define NOISE_PEAK 4.0

enum sound_kind { SOUND_UNSAID, SOUND_TONE, SOUND_NOISE, SOUND_CLICKS, SOUND_FILE };

/* What a protocol may set. A sound keeps that with which it began. */
struct tuning {
    double hz, db; /* the first is 0 unless it is a tone */
};

/* What a meter's reading holds for. A tone's band has no width, and a file has only a checksum. */
struct timbre {
    double low_hz, high_hz;
    uint32_t checksum;
};

struct sound {
    uint16_t line;
    enum sound_kind kind;
    struct timbre timbre;
    double db;             /* SPL; NAN until it is given */
    double crest;          /* its peak, as a share of that of a tone with the same power */
    nanos ramp;            /* NEVER until it is given */
    nanos pip, pip_period; /* 0 if it is steady */
    int pitch_level, loudness_level; /* the level that sets it, or FIXED */
    bool is_looped;
    bool is_for_meter; /* only the loudest moment of the file is played */
    char path[256];
    bool sides_differ; /* of the file, which are averaged */
};

/* How loud a sound would be with the power of a tone that fills the card's range. */
struct meter_reading {
    uint8_t device, side;
    struct timbre timbre;
    double db;
};

struct speaker_settings {
    int rate; /* 0 unless the device is a speaker */
    bool rate_is_given;
    nanos buffer, delay;
    double loudest;
    char mixer_was[MIXER_TEXT_SIZE]; /* when it was calibrated */
    /* Set by the driver: */
    char granted[192], mixer[MIXER_TEXT_SIZE];
};

/* For a sound that goes on as it was. */
#define LAST_TUNING ((struct tuning){0, -1})

static inline bool is_same_tuning(struct tuning a, struct tuning b)
{
    return a.hz == b.hz && a.db == b.db;
}

static inline struct tuning own_tuning(const struct sound *sound)
{
    return (struct tuning){sound->kind == SOUND_TONE ? sound->timbre.low_hz : 0, sound->db};
}

static inline bool reaches_side(unsigned own, unsigned side)
{
    return own == BOTH_SIDES ? side < 2 : own == side;
}

#endif
