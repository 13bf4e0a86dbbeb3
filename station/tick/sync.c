/* Pulses at random intervals, by which another system's clock can be matched to FIRST's. */
#include "station/machine.h"
#include "station/tick/journal.h"

static const nanos SYNC_WIDTH = 50 * MILLISECOND;

/* From a tenth of the mean to nearly twice it, in whole ms. */
static nanos draw_interval(struct station *station)
{
    nanos mean = station->session.sync_mean / MILLISECOND, least = mean / 10;
    return (least + (nanos)random_below(&station->streams[STREAM_SYNC],
                                        (uint64_t)(2 * (mean - least) + 1))) *
           MILLISECOND;
}

void begin_sync(struct job *job)
{
    struct station *station = job->station;
    struct open_session *session = &station->session;
    for (size_t line = 0; line < station->wiring->output_count; line++) {
        const struct output_line *output = &station->wiring->outputs[line];
        if (output->sync_mean > 0 && output->at.station == station->plan.station) {
            line_put(&session->sync_lines, line, true);
            session->sync_mean = output->sync_mean;
        }
    }
    if (session->sync_mean == 0)
        return;
    /* Two real sessions must never have the same pulses, even with one seed. */
    cell salt = whole_reading(
        job, station->lab->clock.is_virtual ? 0 : rig_now(station->rig) % (SECOND * 86400));
    station->streams[STREAM_SYNC] =
        random_stream(random_next(&station->streams[STREAM_SYNC]), (uint64_t)salt);
    session->sync_edge = session->origin + draw_interval(station);
}

nanos next_sync(const struct station *station)
{
    return station->session.sync_mean > 0 ? station->session.sync_edge : NEVER;
}

void run_sync(struct station *station)
{
    struct open_session *session = &station->session;
    if (next_sync(station) > station->time)
        return;
    session->sync_on = !session->sync_on;
    FOR_EACH_LINE (line, &session->sync_lines)
        rig_set_output(station->rig, line, session->sync_on, session->sync_edge);
    session->sync_edge += session->sync_on ? SYNC_WIDTH : draw_interval(station) - SYNC_WIDTH;
}
