/* The A/D channels, live, and what scoring has made of the trials so far. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "words/rig/words.h"

/* NAN while a streaming card has yet to send a scan. */
static double read_counts(struct job *job, const struct channel *channel)
{
    struct station *station = job->station;
    if (is_skipping(job))
        return 0;
    sense(job);
    const struct scan *scan = station->plan.playback ? NULL : rig_scan(station->rig);
    task_charge(job->task, 5);
    return reading(job, scan ? (double)scan->counts[channel - station->wiring->channels] : NAN);
}

static void sample(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = on_rig(task);
    look_at_rig(job);
    station->sampled_count = 0;
    for (size_t i = 0; i < station->wiring->channel_count; i++)
        if (station->wiring->channels[i].at.station == station->plan.station)
            station->sampled[station->sampled_count++] =
                read_counts(job, &station->wiring->channels[i]);
    if (station->sampled_count == 0)
        task_fail(task, "the rig %s has no A/D channels", station->wiring->source);
}

static void sampled(struct task *task, void *context)
{
    const struct station *station = context;
    cell channel = task_pop(task);
    if (station->sampled_count == 0)
        task_fail(task, "SAMPLE must come first");
    if (channel < 0 || (size_t)channel >= station->sampled_count)
        task_fail(task, "the channels are 0 to %zu, not %" PRId64, station->sampled_count - 1,
                  channel);
    double counts = station->sampled[channel];
    task_push(task, counts >= 0 && counts <= UINT32_MAX ? (cell)counts : -1);
}

static void count_channels(struct task *task, void *context)
{
    const struct station *station = context;
    cell count = 0;
    for (size_t i = 0; i < station->wiring->channel_count; i++)
        count += station->wiring->channels[i].at.station == station->plan.station;
    task_push(task, count);
}

static const struct channel *channel_of(struct job *job, size_t chamber)
{
    const struct station *station = job->station;
    const struct channel *channel =
        response_channel(station->wiring, station->plan.station, chamber);
    if (!channel)
        task_fail(job->task, "the rig %s has no A/D channel for subject %zu",
                  station->wiring->source, chamber + 1);
    return channel;
}

static void has_signal(struct task *task, void *context)
{
    const struct station *station = context;
    const struct span name = task_pop_text(task);
    bool found = false;
    for (size_t i = 0; i < station->wiring->channel_count; i++) {
        const struct connection *at = &station->wiring->channels[i].at;
        found |= is_own(station, at) && strlen(at->name) == name.length &&
                 strncasecmp(at->name, name.start, name.length) == 0;
    }
    push_flag(task, found);
}

static void position(struct task *task, void *station)
{
    struct job *job = on_rig(task);
    const struct channel *channel = channel_of(job, pop_chamber(task, station));
    job->planned = job_time(job);
    task_push_float(task, read_counts(job, channel) * channel->gain + channel->offset);
}

static void movement(struct task *task, void *context)
{
    struct station *station = context;
    struct open_trial *trial = &station->trial;
    if (!trial->job)
        task_fail(task, "MOVEMENT needs a trial's baseline. Between trials, use POSITION.");
    struct job *job = on_rig(task);
    size_t chamber = pop_chamber(task, station);
    const struct channel *channel = channel_of(job, chamber);
    job->planned = job_time(job);
    if (is_skipping(job))
        return task_push_float(task, 0);
    if (!(trial->has_baseline >> chamber & 1))
        trial->baselines[chamber] =
            reading(job, rig_baseline(station->rig, (size_t)(channel - station->wiring->channels)));
    if (station->time >= trial->origin)
        trial->has_baseline |= 1U << chamber;
    task_push_float(task, (read_counts(job, channel) - trial->baselines[chamber]) * channel->gain);
}

static void recent_crs(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = in_session(task, "RECENT-CRS");
    await_stored_trials(job);
    cell trials = task_pop(task);
    uint64_t recent = atomic_load(&station->shared->recent_crs[pop_chamber(task, station)]);
    if (trials < 1 || trials > 64)
        task_fail(task, "RECENT-CRS looks back over 1 to 64 trials, not %" PRId64, trials);
    recent &= (UINT64_MAX >> (64 - trials));
    task_push(task, whole_reading(job, __builtin_popcountll(recent)));
}

static const struct c_word words[] = {
    {"SAMPLE", "( -- )", "Takes one scan of the A/D channels, for CHANNEL@.", sample,
     WORD_FORESEEN},
    {"CHANNEL@", "( channel -- counts )", "What a channel, from 0, read at the last SAMPLE.",
     sampled, WORD_FORESEEN},
    {"#CHANNELS", "( -- n )", "How many A/D channels there are.", count_channels, WORD_FORESEEN},
    {"(HAS-SIGNAL)", "( c-addr u -- flag )", "", has_signal, WORD_INTERNAL},
    {"POSITION", "( n -- ) ( F: -- r )", "Subject n's signal now, in the units of its channel.",
     position, WORD_FORESEEN},
    {"MOVEMENT", "( n -- ) ( F: -- r )", "Within a trial: subject n's POSITION less its baseline.",
     movement, WORD_FORESEEN},
    {"RECENT-CRS", "( n trials -- crs )", "How many of subject n's last scored trials had a CR.",
     recent_crs, WORD_FORESEEN},
};

WORD_SET(signal_words, "Signals", words);
