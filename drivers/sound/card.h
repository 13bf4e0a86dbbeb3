/* What FIRST needs of ALSA, which is in the module first-alsa.so. No error names the card. */
#ifndef FIRST_DRIVERS_SOUND_CARD_H
#define FIRST_DRIVERS_SOUND_CARD_H

#include "drivers/sound/sound.h"
#include "support/buffer.h"

enum card_result { CARD_READY, CARD_QUIET, CARD_OVERRUN, CARD_FAILED };

struct card_request {
    const char *name;
    int rate;
    unsigned sides;
    nanos buffer;
    bool records; /* rather than plays */
};

/* Frames count from the start. */
struct card_position {
    int64_t reached; /* the card had come to this frame at `time`, or a little earlier */
    nanos time;
    int64_t next; /* the first of the next transfer */
};

/* Only `describe_mixer` and `close` allocate. After an overrun it must be started again. */
struct sound_card {
    /* A card that plays begins with a buffer of silence. */
    enum card_result (*start)(struct sound_card *, struct error *);
    /* Waits until a period can be transferred. CARD_QUIET after a tenth of a second. */
    enum card_result (*await)(struct sound_card *, struct card_position *, struct error *);
    /* One period, to the card or from it, with the sides that were asked for. */
    enum card_result (*transfer)(struct sound_card *, float *frames, struct error *);
    /* The volumes and switches, as "Master -12 dB, Speaker off". False if nothing has moved. */
    bool (*describe_mixer)(struct sound_card *, char text[MIXER_TEXT_SIZE]);
    void (*close)(struct sound_card *);
    size_t period, buffer; /* in frames */
    int bits;
    bool is_direct; /* nothing lies between it and the hardware */
    char model[64];
};

struct card_functions {
    struct sound_card *(*open)(const struct card_request *, struct error *);
    bool (*is_absent)(const char *name);
    /* Adds lines about each device that can play, and sets `likeliest` to the name of one. */
    size_t (*list)(struct buffer *listing, struct buffer *likeliest);
};

#endif
