#include "drivers/sound/speaker.h"

#include <string.h>
#include <sys/param.h>

#include "drivers/clock.h"
#include "support/realtime.h"

/* As an Arduino: a stall of 50 ms fits within the lead, and a longer silence ends the stimuli. */
static const nanos SPARE_LEAD = 60 * MILLISECOND, LONGEST_SILENCE = 90 * MILLISECOND;

/* ---- On its own thread ---- */

static void watch_mixer(struct speaker *speaker, nanos now)
{
    char text[MIXER_TEXT_SIZE];
    struct sound_card *card = speaker->running.card;
    if (now - speaker->mixer_read_at < SECOND / 4)
        return;
    speaker->mixer_read_at = now;
    if (!card->describe_mixer(card, text))
        return;
    bool has_moved = strcmp(text, speaker->wired->speaker.mixer) != 0;
    speaker->news[SPEAKER_MIXER] += has_moved;
    speaker->mixer_has_moved = has_moved;
}

/* A trip is told of once it has been rendered, so that no arming can come first. */
static enum card_result play_period(struct speaker *speaker, nanos next)
{
    struct running_card *running = &speaker->running;
    nanos now = monotonic_time(), delay = speaker->wired->speaker.delay;
    enum schedule_mode armed = SCHEDULE_ARMED;
    bool is_neglected = now - speaker->spoken_at > LONGEST_SILENCE;
    bool trips = (atomic_exchange(&speaker->was_neglected, false) || is_neglected) &&
                 atomic_compare_exchange_strong(&speaker->schedule.mode, &armed, SCHEDULE_SAFE);
    bool fits =
        schedule_render(&speaker->schedule, next + delay, speaker->block, running->card->period);
    enum card_result result =
        running->card->transfer(running->card, speaker->block, &speaker->failure);
    speaker->news[SPEAKER_TRIP] += trips;
    if (!fits && now - speaker->clipped_at > SECOND / 4) {
        speaker->clipped_at = now;
        speaker->news[SPEAKER_CLIP]++;
    }
    speaker->news[SPEAKER_JUMP] = running->jumps;
    speaker->longest_way = MAX(speaker->longest_way, next - now);
    speaker->played_until = running->heard_at;
    watch_mixer(speaker, now);
    return result;
}

void *feed_card(void *context)
{
    struct speaker *speaker = context;
    struct error ignored; /* the tick thread gives the same warning */
    realtime_enter(SOUND_PRIORITY, &ignored);
    bool works = running_card_start(&speaker->running, &speaker->failure);
    while (works && !speaker->stopping) {
        nanos next = 0;
        enum card_result result = running_card_await(&speaker->running, &next, &speaker->failure);
        if (result == CARD_READY)
            result = play_period(speaker, next);
        works = result != CARD_FAILED;
        if (result == CARD_OVERRUN) {
            works = running_card_start(&speaker->running, &speaker->failure);
            speaker->news[SPEAKER_UNDERRUN] += works;
            schedule_break(&speaker->schedule);
        }
    }
    speaker->has_failed = !works;
    return NULL;
}

/* ---- On the tick thread ---- */

static bool receive(struct device *device, nanos now, nanos *heard_until, struct error *error)
{
    const struct speaker *speaker = speaker_of_device(device);
    *heard_until = now;
    return !speaker->has_failed ||
           FAIL(error, "The sound card %s: %s", speaker->wired->path, speaker->failure.text);
}

static bool next_news(struct device *device, struct news *news)
{
    static const enum news_kind kinds[SPEAKER_NEWS] = {NEWS_TRIP, NEWS_UNDERRUN, NEWS_CLIPPED,
                                                       NEWS_CLOCK_JUMP, NEWS_MIXER};
    struct speaker *speaker = speaker_of_device(device);
    for (size_t i = 0; i < SPEAKER_NEWS; i++) {
        unsigned count = speaker->news[i];
        if (speaker->told[i] != count) {
            speaker->told[i] = count;
            *news = (struct news){.kind = kinds[i]};
            return true;
        }
    }
    return false;
}

void forget_speaker_news(struct speaker *speaker)
{
    for (struct news news; next_news(&speaker->device, &news);)
        continue;
}

/* After a stall of the whole process, this thread is the first to run again. */
static bool beat(struct device *device, nanos now, UNUSED struct error *error)
{
    struct speaker *speaker = speaker_of_device(device);
    if (now - speaker->spoken_at > LONGEST_SILENCE)
        speaker->was_neglected = true;
    speaker->spoken_at = now;
    return true;
}

static void arm(struct device *device)
{
    struct speaker *speaker = speaker_of_device(device);
    if (!speaker->has_run)
        forget_speaker_news(speaker);
    speaker->has_run = true;
    speaker->spoken_at = monotonic_time();
    speaker->was_neglected = false;
    speaker->schedule.mode = SCHEDULE_ARMED;
}

static size_t sound_at(const struct speaker *speaker, size_t line)
{
    return speaker->schedule.wiring->outputs[line].sound - 1U;
}

static uint64_t order_edge(struct device *device, size_t line, bool on, struct tuning tuning,
                           nanos time, UNUSED bool ahead)
{
    struct speaker *speaker = speaker_of_device(device);
    return schedule_order(&speaker->schedule, sound_at(speaker, line), on, time, tuning);
}

static void withdraw(struct device *device, size_t line, uint64_t number)
{
    struct speaker *speaker = speaker_of_device(device);
    schedule_withdraw(&speaker->schedule, sound_at(speaker, line), number);
}

/* What still lies in the buffer would be lost with the card. */
static struct receipt receipt(struct device *device, uint64_t number)
{
    const struct speaker *speaker = speaker_of_device(device);
    const struct receipt receipt = schedule_receipt(&speaker->schedule, number);
    bool is_to_come = receipt.time != NEVER &&
                      receipt.time - speaker->wired->speaker.delay > speaker->played_until;
    return is_to_come ? (struct receipt){RECEIPT_AWAITED, NEVER} : receipt;
}

void make_speaker_box(struct speaker *speaker)
{
    const struct sound_card *card = speaker->running.card;
    nanos buffer = time_of_frames((int64_t)card->buffer, speaker->schedule.rate),
          period = time_of_frames((int64_t)card->period, speaker->schedule.rate);
    nanos recall =
        MAX(buffer, speaker->longest_way + period) + period + speaker->wired->speaker.delay;
    speaker->schedule.longest_lag = recall;
    speaker->box = (struct box){.lead = recall + SPARE_LEAD,
                                .recall = recall,
                                .receive = receive,
                                .next_news = next_news,
                                .send = beat,
                                .arm = arm,
                                .order_edge = order_edge,
                                .withdraw = withdraw,
                                .receipt = receipt};
    speaker->device.box = &speaker->box;
}
