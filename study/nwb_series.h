/* Gathers a session's signals into the TimeSeries of an NWB file. */
#ifndef FIRST_STUDY_NWB_SERIES_H
#define FIRST_STUDY_NWB_SERIES_H

#include "library/export/nwb.h"
#include "library/library.h"

/* A zeroed one is empty. */
struct nwb_series {
    struct names keys, texts;
    struct joined_signal {
        const char *subject, *name, *units;
        struct buffer values, times;
    } * items;
    size_t count;
};

/* `name` is "" for a subject's first signal. `origin_s` is the file's time at 0 on its axis. */
void nwb_series_add(struct nwb_series *series, const char *subject, const char *name,
                    const struct signal *signal, double origin_s);
/* Writes them all, with `prefix` and `suffix` around their names, and leaves it empty. */
void nwb_series_write(struct nwb_series *series, struct nwb *nwb, const char *prefix,
                      const char *suffix, const char *description);

struct nwb_session {
    struct library *library;
    int64_t id;
    double start_s;
    const char *prefix;
    /* Whether the file is to have a subject's signals, or for "" the shared ones. */
    bool (*belongs)(const void *context, const char *subject);
    const void *context;
};

/* Its continuous recording, one channel at a time, so that only that much is in memory. */
bool nwb_add_continuous(struct nwb *nwb, const struct nwb_session *session, struct error *error);

#endif
