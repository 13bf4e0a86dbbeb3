#include "recorder/continuous.h"

void continuous_flush(struct continuous *continuous, const struct roster *roster, nanos origin,
                      struct backlog *backlog)
{
    struct scans *scans = &continuous->scans;
    if (scans->items.length == 0)
        return;
    struct sweep_record sweep = continuous->pace;
    sweep.start = scans_time(scans, 0);
    sweep.end = scans_time(scans, scans_count(scans) - 1);
    const struct sample_grid grid = scans_grid(scans, &sweep, origin);
    for (size_t i = 0; i < scans->wiring->channel_count; i++) {
        const struct channel *channel = &scans->wiring->channels[i];
        const char *subject = owner_of(&channel->at, continuous->station, roster);
        if (subject)
            backlog_signal(backlog, &(struct owned_signal){
                                        subject, 0,
                                        scans_signal(scans, channel, &grid, &continuous->samples)});
    }
    buffer_clear(&scans->items);
}

void continuous_free(struct continuous *continuous)
{
    buffer_free(&continuous->scans.items);
    buffer_free(&continuous->samples);
}
