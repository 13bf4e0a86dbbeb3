#include "recorder/continuous.h"

void continuous_flush(struct continuous *continuous, const struct roster *roster, nanos origin,
                      struct backlog *backlog)
{
    struct scans *scans = &continuous->scans;
    for (size_t i = 0; i < scans->wiring->channel_count; i++) {
        const struct channel *channel = &scans->wiring->channels[i];
        size_t count = scans_count(scans, channel->source);
        const char *subject =
            count > 0 ? owner_of(&channel->at, continuous->station, roster) : NULL;
        if (!subject)
            continue;
        struct sweep_record sweep = continuous->pace;
        sweep.start = scans_time(scans, channel->source, 0);
        sweep.end = scans_time(scans, channel->source, count - 1);
        const struct sample_grid grid = scans_grid(scans, channel, &sweep, origin);
        backlog_signal(backlog,
                       &(struct owned_signal){
                           subject, 0, scans_signal(scans, channel, &grid, &continuous->samples)});
    }
    scans_clear(scans);
}

void continuous_free(struct continuous *continuous)
{
    scans_free(&continuous->scans);
    buffer_free(&continuous->samples);
}
