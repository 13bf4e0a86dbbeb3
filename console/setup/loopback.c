/* `first rig latency --loopback`: clicks that a cable brings back show how late a sound card is. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "console/setup/speakers.h"
#include "drivers/sound/loudness.h"
#include "drivers/sound/player.h"
#include "drivers/sound/running_card.h"
#include "support/memory.h"
#include "support/thread.h"

enum { CLICKS = 15, SIDES = 2, LONGEST_SECONDS = 20, CLICK_DRIVE = -12 };
/* Around each click's logged time. */
static const nanos BEFORE = 40 * MILLISECOND, AFTER = 210 * MILLISECOND;

struct loopback {
    struct running_card running;
    atomic_bool stopping;
    struct error failure;
    float *heights; /* of each frame, on its louder side */
    nanos *starts;  /* of each period */
    size_t periods, most_periods;
    nanos clicks[CLICKS];
    size_t click_count;
};

static void *listen_to_card(void *context)
{
    struct loopback *loopback = context;
    struct sound_card *card = loopback->running.card;
    float *frames = allocate(card->period * SIDES, sizeof *frames);
    bool works = running_card_start(&loopback->running, &loopback->failure);
    while (works && !loopback->stopping && loopback->periods < loopback->most_periods) {
        enum card_result result = running_card_await(
            &loopback->running, &loopback->starts[loopback->periods], &loopback->failure);
        if (result == CARD_READY)
            result = card->transfer(card, frames, &loopback->failure);
        for (size_t i = 0; result == CARD_READY && i < card->period; i++)
            loopback->heights[loopback->periods * card->period + i] =
                fmaxf(fabsf(frames[SIDES * i]), fabsf(frames[SIDES * i + 1]));
        loopback->periods += result == CARD_READY;
        works = result == CARD_OVERRUN ? running_card_start(&loopback->running, &loopback->failure)
                                       : result != CARD_FAILED;
    }
    if (works)
        loopback->failure.text[0] = '\0';
    free(frames);
    return NULL;
}

static void note_click(void *context, const struct edge_record *edge)
{
    struct loopback *loopback = context;
    if (edge->on && edge->fate == EDGE_GIVEN && loopback->click_count < CLICKS)
        loopback->clicks[loopback->click_count++] = edge->time;
}

static nanos time_of(const struct loopback *loopback, size_t frame)
{
    size_t period = loopback->running.card->period;
    return loopback->starts[frame / period] +
           time_of_frames((int64_t)(frame % period), loopback->running.rate);
}

/* To where it first reaches half its height. NEVER unless it stands clear of the noise. */
static nanos delay_of(const struct loopback *loopback, nanos click)
{
    size_t count = loopback->periods * loopback->running.card->period, first = 0;
    while (first < count && time_of(loopback, first) < click - BEFORE)
        first++;
    double peak = 0, sum = 0;
    size_t end = first;
    for (; end < count && time_of(loopback, end) < click + AFTER; end++) {
        peak = fmax(peak, loopback->heights[end]);
        sum += loopback->heights[end];
    }
    if (peak < 1e-3 || peak < 20 * sum / (double)(end - first))
        return NEVER;
    while (loopback->heights[first] < peak / 2)
        first++;
    return time_of(loopback, first) - click;
}

/* The middle of those that agree. */
static bool find_delay(const struct loopback *loopback, nanos *delay, struct error *error)
{
    nanos delays[CLICKS];
    size_t count = 0;
    for (size_t i = 0; i < loopback->click_count; i++)
        count += (delays[count] = delay_of(loopback, loopback->clicks[i])) != NEVER;
    if (3 * count < 2 * (size_t)CLICKS)
        return FAIL(error,
                    "Only %zu of %d clicks came back. Join the card's output to its input with a "
                    "cable, and turn the input up in alsamixer.",
                    count, CLICKS);
    qsort(delays, count, sizeof *delays, compare_times);
    *delay = delays[count / 2];
    printf("Out and back: median %.3f ms, from %.3f to %.3f ms in %zu clicks\n", to_ms(*delay),
           to_ms(delays[0]), to_ms(delays[count - 1]), count);
    return delays[count * 3 / 4] - delays[count / 4] < MILLISECOND ||
           FAIL(error, "The clicks disagree, so nothing is saved. Close other programs, and use a "
                       "cable rather than a microphone.");
}

static bool play_clicks(struct bare_rig *lone, struct loopback *loopback, struct error *error)
{
    pthread_t thread;
    if (!thread_start(&thread, "loopback", listen_to_card, loopback, error))
        return false;
    lone->watcher = (struct bare_watcher){loopback, .edge = note_click};
    bare_rig_wait(lone, SECOND);
    for (int i = 0; i < CLICKS && !lone->broken; i++) {
        bare_rig_fire(lone, 0, (struct firing){.length = 5 * MILLISECOND});
        bare_rig_wait(lone, BEFORE + AFTER + lone->wiring.devices[0].speaker.buffer);
    }
    loopback->stopping = true;
    pthread_join(thread, NULL);
    return !loopback->failure.text[0] || FAIL(error, "The input: %s", loopback->failure.text);
}

static bool measure(struct bare_rig *lone, const char *input, nanos *delay, struct error *error)
{
    const struct card_request request = {input, lone->wiring.devices[0].speaker.rate, SIDES,
                                         200 * MILLISECOND, true};
    struct loopback loopback = {0};
    if (!running_card_open(&loopback.running, &request, error)) {
        error_prefix(error, "%s: ", input);
        return false;
    }
    struct sound_card *card = loopback.running.card;
    loopback.most_periods = LONGEST_SECONDS * (size_t)request.rate / card->period;
    loopback.heights = allocate(loopback.most_periods * card->period, sizeof *loopback.heights);
    loopback.starts = allocate(loopback.most_periods, sizeof *loopback.starts);
    bool worked = play_clicks(lone, &loopback, error) && find_delay(&loopback, delay, error);
    card->close(card);
    free(loopback.heights);
    free(loopback.starts);
    return worked;
}

/* The input's share of the way is unknown, and half is the guess that can be least wrong. */
static bool save(const struct bare_rig *lone, const char *path, nanos there_and_back,
                 struct error *error)
{
    char line[64];
    double ms = fmax(to_ms(there_and_back) / 2, 0);
    snprintf(line, sizeof line, "%.3f MS SOUND-DELAY", ms);
    if (!save_for_speaker(lone, path, "timed", line, error))
        return false;
    printf("Saved: half of that, %.3f ms, is taken for the way out. Sounds will be sent so much "
           "sooner.\n",
           ms);
    return true;
}

/* With several speakers, the cable leads back into the one that is meant. */
static const struct sound *first_sound(const struct wiring *wiring, const char *input)
{
    const struct sound *first = NULL;
    bool several = false;
    FOR_EACH_SOUND (sound, wiring) {
        size_t device = place_of_sound(wiring, sound)->device;
        if (!is_real_speaker(wiring, device))
            continue;
        if (strcmp(wiring->devices[device].path, input) == 0)
            return sound;
        first = first ? first : sound;
        several |= place_of_sound(wiring, first)->device != device;
    }
    return several ? NULL : first;
}

enum exit_status measure_sound_delay(const struct wiring *wiring, const char *path,
                                     const char *input)
{
    struct error error;
    const struct sound *sound = first_sound(wiring, input);
    if (!sound) {
        error_set(&error,
                  "%s needs one SPEAKER for --loopback to time. Where it has several, give the "
                  "name of one.",
                  path);
        return failed(&error);
    }
    const struct sound click = {sound->line,
                                SOUND_CLICKS,
                                {CLICK_HZ, CLICK_HZ, 0},
                                .crest = 1,
                                .pip = 200 * MICROSECOND,
                                .pip_period = SECOND};
    struct bare_rig *lone = can_save_to(path) ? open_lone_sound(wiring, click, CLICK_DRIVE) : NULL;
    if (!lone)
        return STATUS_FAILED;
    char answer[ANSWER_SIZE];
    nanos delay = 0;
    bool agrees =
        bare_rig_ask(
            lone, answer,
            "Loud clicks will come from the %s. Is the cable in place of the speaker? Type yes: ",
            side_name(place_of_sound(wiring, sound)->channel)) &&
        strcmp(answer, "yes") == 0;
    bool worked = (agrees || FAIL(&error, "Nothing was played.")) &&
                  measure(lone, input, &delay, &error) && save(lone, path, delay, &error);
    return bare_rig_close(lone) && worked ? STATUS_OK : worked ? STATUS_FAILED : failed(&error);
}
