#include "station/tick/sampling.h"
#include "station/tick/journal.h"

static const nanos SHORTEST_PERIOD = 100 * MICROSECOND;

struct timer *timer_of(struct job *job)
{
    struct station *station = job->station;
    const struct wiring *wiring = station->wiring;
    bool bound = wiring->card_timer && wiring->timer.station == station->plan.station;
    if (bound)
        task_refuse_forecast(job->task);
    if (!station->timer_started) {
        struct error error;
        task_check(job->task,
                   timer_start(&station->timer, station->time, wiring->sample_period,
                               bound ? device_at(&station->lab->devices, &wiring->timer) : NULL,
                               &error),
                   &error);
        station->timer_started = true;
        station->count = timer_count_for(wiring->sample_period);
    }
    return &station->timer;
}

static void load_sampling_counter(struct job *job, int64_t count)
{
    struct error ignored;
    struct timer *timer = timer_of(job);
    timer_set_mode(timer, job->station->time, SAMPLING_COUNTER, MODE_SQUARE_WAVE, &ignored);
    timer_load(timer, job->station->time, SAMPLING_COUNTER, count, &ignored);
}

void log_sampling_period(struct station *station)
{
    log_value(station, NEVER, "sample-period", round((double)station->count * 1e6 / TIMER_HZ));
}

static nanos try_sampling_period(struct job *job, struct error *error)
{
    const struct wiring *wiring = job->station->wiring;
    nanos period = timer_period(timer_of(job));
    /* The rig file's own period need not be a whole number of counts. */
    if (timer_count_for(period) == timer_count_for(wiring->sample_period))
        period = wiring->sample_period;
    if (period >= SHORTEST_PERIOD)
        return rig_set_period(job->station->rig, period, error);
    error_set(error,
              "counter 1 paces the sampling, so it must run in mode 2 or 3 with a count of at "
              "least 102 (0.1 ms)");
    return 0;
}

nanos use_sampling_period(struct job *job, bool strict)
{
    struct station *station = job->station;
    struct error error;
    nanos period = try_sampling_period(job, &error);
    bool typed = station->period_typed;
    station->period_typed = false;
    if (period > 0) {
        station->count = timer_count_for(timer_period(&station->timer));
        if (typed)
            log_sampling_period(station);
        return period;
    }
    load_sampling_counter(job, station->count);
    task_check(job->task, !strict, &error);
    notify(station->shared, "Counter 1 has been put back as it was: %s", error.text);
    period = try_sampling_period(job, &error);
    task_check(job->task, period > 0, &error);
    return period;
}

void set_sampling_period(struct job *job, nanos period)
{
    load_sampling_counter(job, timer_count_for(period));
    job->station->period_typed = true;
    use_sampling_period(job, false);
}
