#include "drivers/sound/schedule.h"

#include <string.h>
#include <sys/param.h>

#include "drivers/sound/loudness.h"

enum { ORDER_TAKEN = -1 }; /* a state besides the kinds of receipt */

/* The map of a card's clock moves by less than this within a stimulus. */
static const nanos WOBBLE = 250 * MICROSECOND;
/* While a rig is being set up, a sound without a calibration is played so: 30 dB below the top. */
static const double CAUTIOUS_PEAK = 0.0316;

/* ---- On the tick thread ---- */

uint64_t schedule_order(struct schedule *schedule, size_t sound, bool on, nanos time,
                        struct tuning tuning)
{
    uint64_t number = schedule->ordered + 1;
    if (number - schedule->finished >= SOUND_ORDERS)
        return 0;
    struct sound_order *order = &schedule->orders[number % SOUND_ORDERS];
    order->sound = sound;
    order->on = on;
    order->time = time;
    order->tuning = tuning;
    order->state = RECEIPT_AWAITED;
    schedule->ordered = number;
    return number;
}

static bool take(struct sound_order *order, int state)
{
    int awaited = RECEIPT_AWAITED;
    return atomic_compare_exchange_strong(&order->state, &awaited, state);
}

/* The last goes first, so that no edge is made without the one before it. */
void schedule_withdraw(struct schedule *schedule, size_t sound, uint64_t number)
{
    for (uint64_t it = schedule->ordered; it >= number && it > schedule->finished; it--)
        if (schedule->orders[it % SOUND_ORDERS].sound == sound)
            take(&schedule->orders[it % SOUND_ORDERS], RECEIPT_DROPPED);
}

struct receipt schedule_receipt(const struct schedule *schedule, uint64_t number)
{
    const struct sound_order *order = &schedule->orders[number % SOUND_ORDERS];
    int state = schedule->ordered - number >= SOUND_ORDERS ? RECEIPT_DROPPED : order->state;
    if (state == RECEIPT_MADE || state == RECEIPT_NEEDLESS)
        return (struct receipt){state == RECEIPT_MADE ? RECEIPT_MADE : RECEIPT_NEEDLESS,
                                order->made};
    return (struct receipt){state == RECEIPT_DROPPED ? RECEIPT_DROPPED : RECEIPT_AWAITED, NEVER};
}

/* ---- On the speaker's thread. A place is a frame's index in the present block. ---- */

static const struct output_line *line_of(const struct schedule *schedule, size_t sound)
{
    return &schedule->wiring->outputs[schedule->wiring->sounds[sound].line];
}

static int64_t place_at(const struct schedule *schedule, nanos time)
{
    return frames_in(time - schedule->time, schedule->rate);
}

static void start(struct schedule *schedule, size_t index, struct tuning tuning)
{
    const struct wiring *wiring = schedule->wiring;
    const struct sound *sound = &wiring->sounds[index];
    tuning.db =
        fmin(tuning.db, wiring->devices[place_of_sound(wiring, sound)->device].speaker.loudest);
    double gain = sound_gain(wiring, sound, tuning);
    player_start(&schedule->players[index], tuning.hz,
                 isnan(gain) ? CAUTIOUS_PEAK / sound->crest : gain);
}

/* At the place up to which it has been rendered. */
static void switch_track(struct schedule *schedule, size_t sound, bool on, nanos planned,
                         struct tuning tuning)
{
    struct sound_track *track = &schedule->tracks[sound];
    int64_t place = (int64_t)track->rendered;
    *track = (struct sound_track){on,
                                  on ? tuning : track->tuning,
                                  schedule->time + time_of_frames(place, schedule->rate),
                                  planned,
                                  schedule->frame + place,
                                  track->rendered};
    if (on)
        start(schedule, sound, tuning);
    else
        player_stop(&schedule->players[sound]);
}

static void play_until(struct schedule *schedule, size_t sound, int64_t place)
{
    struct sound_track *track = &schedule->tracks[sound];
    if (place <= (int64_t)track->rendered)
        return;
    player_add(&schedule->players[sound], schedule->block + track->rendered * schedule->sides,
               (size_t)place - track->rendered, schedule->sides);
    track->rendered = (size_t)place;
}

static void come_to_rest(struct schedule *schedule, size_t sound, bool on)
{
    if (schedule->tracks[sound].on != on)
        switch_track(schedule, sound, on, NEVER, own_tuning(&schedule->wiring->sounds[sound]));
}

/* The interlock has ordered the same already, unless it has been held up. */
static void play_within_limit(struct schedule *schedule, size_t sound, int64_t place)
{
    const struct output_line *line = line_of(schedule, sound);
    const struct sound_track *track = &schedule->tracks[sound];
    int64_t limit = place_at(schedule, track->time + line->longest_on + WOBBLE);
    if (line->longest_on > 0 && schedule->has_backgrounds && limit < place) {
        if (track->on != line->safe_on)
            play_until(schedule, sound, limit);
        come_to_rest(schedule, sound, line->safe_on);
    }
    play_until(schedule, sound, place);
}

/* A stimulus keeps its length though it began late, and a quick train keeps its rhythm. */
static int64_t place_of(const struct schedule *schedule, const struct sound_order *order)
{
    const struct sound_track *last = &schedule->tracks[order->sound];
    if (order->time == NEVER)
        return 0;
    int64_t place = place_at(schedule, order->time);
    if (last->planned == NEVER)
        return place;
    nanos interval = order->time - last->planned;
    int64_t lag = last->frame - schedule->frame + frames_in(interval, schedule->rate) - place,
            wobble = frames_in(WOBBLE, schedule->rate);
    bool follows = order->on == line_of(schedule, order->sound)->safe_on
                       ? lag >= -wobble
                       : lag > wobble && interval < schedule->longest_lag;
    return place + (follows ? MIN(lag, frames_in(schedule->longest_lag, schedule->rate)) : 0);
}

static int64_t rested_place(const struct schedule *schedule, const struct sound_order *order)
{
    const struct output_line *line = line_of(schedule, order->sound);
    const struct sound_track *last = &schedule->tracks[order->sound];
    bool activates = order->on != line->safe_on && last->on == line->safe_on;
    int64_t place = place_of(schedule, order);
    return activates && line->shortest_off > 0 && last->time > 0
               ? MAX(place, place_at(schedule, last->time + line->shortest_off - WOBBLE))
               : place;
}

static void carry_out(struct schedule *schedule, struct sound_order *order, bool is_armed)
{
    const struct sound_track *track = &schedule->tracks[order->sound];
    if (!take(order, ORDER_TAKEN))
        return;
    const struct tuning tuning =
        is_same_tuning(order->tuning, LAST_TUNING) ? track->tuning : order->tuning;
    bool changes =
        order->on != track->on || (is_armed && order->on && !is_same_tuning(tuning, track->tuning));
    if (changes && is_armed)
        switch_track(schedule, order->sound, order->on, order->time, tuning);
    order->made = track->time;
    order->state = !changes ? RECEIPT_NEEDLESS : is_armed ? RECEIPT_MADE : RECEIPT_DROPPED;
}

static void follow_orders(struct schedule *schedule, uint64_t last, bool is_armed, size_t count)
{
    bool waits[MOST_SOUNDS] = {false};
    for (uint64_t number = schedule->finished + 1; number <= last; number++) {
        struct sound_order *order = &schedule->orders[number % SOUND_ORDERS];
        if (order->state == RECEIPT_AWAITED && !waits[order->sound]) {
            int64_t place = is_armed ? rested_place(schedule, order) : 0;
            waits[order->sound] = place >= (int64_t)count;
            if (!waits[order->sound]) {
                play_within_limit(schedule, order->sound, place);
                carry_out(schedule, order, is_armed);
            }
        }
        if (order->state != RECEIPT_AWAITED && number == schedule->finished + 1)
            schedule->finished = number;
    }
}

static bool clip(float *samples, size_t count)
{
    bool fits = true;
    for (size_t i = 0; i < count; i++) {
        fits &= fabsf(samples[i]) <= 1.0001F;
        samples[i] = fmaxf(fminf(samples[i], 1), -1);
    }
    return fits;
}

bool schedule_render(struct schedule *schedule, nanos time, float *block, size_t count)
{
    /* In this order, so that what was ordered after an arming is not dropped. */
    uint64_t last = schedule->ordered;
    enum schedule_mode mode = schedule->mode;
    size_t sounds = schedule->wiring->sound_count;
    schedule->time = time;
    schedule->block = memset(block, 0, count * schedule->sides * sizeof *block);
    for (size_t i = 0; i < sounds; i++) {
        schedule->tracks[i].rendered = 0;
        if (schedule->players[i].sound && (mode != SCHEDULE_ARMED || !schedule->has_backgrounds))
            come_to_rest(schedule, i, mode != SCHEDULE_SILENT && line_of(schedule, i)->safe_on);
    }
    schedule->has_backgrounds = mode != SCHEDULE_SILENT;
    follow_orders(schedule, last, mode == SCHEDULE_ARMED, count);
    for (size_t i = 0; i < sounds; i++)
        if (schedule->players[i].sound)
            play_within_limit(schedule, i, (int64_t)count);
    schedule->frame += (int64_t)count;
    return clip(block, count * schedule->sides);
}

void schedule_break(struct schedule *schedule)
{
    for (size_t i = 0; i < MOST_SOUNDS; i++)
        schedule->tracks[i].planned = NEVER;
}
