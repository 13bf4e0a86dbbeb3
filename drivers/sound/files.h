/* Sound files, which the module first-wav.so reads and writes. */
#ifndef FIRST_DRIVERS_SOUND_FILES_H
#define FIRST_DRIVERS_SOUND_FILES_H

#include "drivers/wiring.h"

enum { LONGEST_FILE_SECONDS = 300 };

/* Its channels are averaged. */
struct sound_samples {
    float *items; /* for the caller to free */
    size_t count;
    bool sides_differ;
};

struct wav_writer;

/* No error names the file. */
struct wav_functions {
    /* 0 if it cannot be read. */
    int (*rate_of)(const char *path);
    bool (*read)(const char *path, int rate, struct sound_samples *, struct error *);
    struct wav_writer *(*create)(const char *path, int rate, int sides, struct error *);
    bool (*write)(struct wav_writer *, const float *frames, size_t count, struct error *);
    bool (*close)(struct wav_writer *, struct error *);
};

const struct wav_functions *load_wav_functions(struct error *error);

/* Completes the sounds with what only their files know. A rig that is only replayed does without.
 */
bool inspect_sound_files(struct wiring *wiring, struct error *error);
/* At this rate. Its loudest moment has the power of a tone whose peak is 1. NULL if the file has
 * changed since. */
float *load_sound_file(const struct wiring *wiring, const struct sound *sound, int rate,
                       size_t *length, struct error *error);

/* The least of the usual rates that carries a frequency, or the highest. */
int usual_rate_for(double hz);

#endif
