#include "study/nwb_series.h"

#include <stdlib.h>

#include "support/array.h"

void nwb_series_add(struct nwb_series *series, const char *subject, const char *name,
                    const struct signal *signal, double origin_s)
{
    if (signal->count == 0)
        return;
    struct buffer key = {0};
    size_t index = names_add(&series->keys, names_key(&key, subject, name, signal->units, NULL));
    buffer_free(&key);
    if (index == series->count)
        *APPEND(series->items, series->count) = (struct joined_signal){
            names_keep(&series->texts, subject), names_keep(&series->texts, name),
            .units = names_keep(&series->texts, signal->units)};
    struct joined_signal *recording = &series->items[index];
    double start_s = origin_s + signal->first_ms / 1000;
    for (size_t i = 0; i < signal->count; i++) {
        double value = signal->raw[i] * signal->gain + signal->offset;
        double time = start_s + (double)i * signal->period_ms / 1000;
        buffer_add(&recording->values, &value, sizeof value);
        buffer_add(&recording->times, &time, sizeof time);
    }
}

void nwb_series_write(struct nwb_series *series, struct nwb *nwb, const char *prefix,
                      const char *suffix, const char *description)
{
    for (struct joined_signal *each = series->items; each < series->items + series->count; each++) {
        struct buffer name = {0};
        buffer_print(&name, "%s%s%s%s%s", prefix, each->subject,
                     each->subject[0] && each->name[0] ? "_" : "", each->name, suffix);
        nwb_add_series(nwb, buffer_text(&name), each->units, description, &each->values,
                       &each->times);
        buffer_free(&name);
        buffer_free(&each->values);
        buffer_free(&each->times);
    }
    free(series->items);
    names_free(&series->keys);
    names_free(&series->texts);
    *series = (struct nwb_series){0};
}

struct channel_pass {
    const struct nwb_session *session;
    struct names channels;
    size_t wanted;
    struct nwb_series series;
    struct buffer key;
};

static bool take_stretch(void *context, const struct owned_signal *stretch)
{
    struct channel_pass *pass = context;
    if (pass->session->belongs(pass->session->context, stretch->subject) &&
        names_add(&pass->channels, names_key(&pass->key, stretch->subject, stretch->signal.name,
                                             NULL)) == pass->wanted)
        nwb_series_add(&pass->series, stretch->subject, stretch->signal.name, &stretch->signal,
                       pass->session->start_s);
    return true;
}

bool nwb_add_continuous(struct nwb *nwb, const struct nwb_session *session, struct error *error)
{
    struct channel_pass pass = {.session = session};
    bool ok;
    do {
        ok = library_each_stretch(session->library, session->id, take_stretch, &pass, error);
        nwb_series_write(&pass.series, nwb, session->prefix, "_continuous",
                         "Calibrated samples through the whole session. NaN is a gap.");
    } while (ok && ++pass.wanted < pass.channels.count);
    names_free(&pass.channels);
    buffer_free(&pass.key);
    return ok;
}
