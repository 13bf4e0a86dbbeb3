#include "study/stimuli.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/array.h"
#include "support/random.h"

static enum timing_shape shape_of(const struct stimulus *stimulus)
{
    if (sets_a_level(stimulus))
        return isnan(stimulus->on_ms) ? SHAPE_STANDING_SETTING : SHAPE_SETTING;
    if (isnan(stimulus->on_ms))
        return isnan(stimulus->off_ms) ? SHAPE_THROUGHOUT : SHAPE_ALREADY_ON;
    return isnan(stimulus->off_ms) ? SHAPE_STILL_ON : SHAPE_SPAN;
}

static void add_timings(struct timings *timings, const struct stimulus *stimulus)
{
    spread_add(&timings->on, rint(stimulus->on_ms));
    spread_add(&timings->off, rint(stimulus->off_ms));
    spread_add(&timings->length, rint(stimulus->off_ms - stimulus->on_ms));
    spread_add(&timings->volts, rint(stimulus->volts * 1e4) / 1e4);
    spread_add(&timings->amount, rint(stimulus->amount * 1e4) / 1e4);
}

static void add_stimulus(struct stimuli *stimuli, const struct stimulus *stimulus,
                         enum timing_shape shape)
{
    char key[sizeof stimulus->line + sizeof stimulus->units + 16];
    snprintf(key, sizeof key, "%d %s %s", shape, stimulus->line, stimulus->units);
    size_t index = names_add(&stimuli->keys, key);
    struct line_use *use =
        index < stimuli->count ? &stimuli->uses[index] : APPEND(stimuli->uses, stimuli->count);
    memcpy(use->line, stimulus->line, sizeof use->line);
    memcpy(use->units, stimulus->units, sizeof use->units);
    use->shape = shape;
    add_timings(&use->all, stimulus);
    if (use->in_this_trial < MOST_TOLD_SINGLY)
        add_timings(&use->nth[use->in_this_trial], stimulus);
    if (use->in_this_trial++ > 0)
        spread_add(&use->period, stimulus->on_ms - use->last_on_ms);
    use->last_on_ms = stimulus->on_ms;
}

void stimuli_add(struct stimuli *stimuli, const struct trial *trial)
{
    /* A level goes back as its trial ends, which is no stimulus. */
    double last_ms =
        trial_end_ms(trial) - (trial->signal.count > 0 ? trial->signal.period_ms : 0.001);
    struct stimulus stimulus;
    for (const char *rest = trial->delivered; facts_next_stimulus(&rest, &stimulus);)
        if (!sets_a_level(&stimulus) || !(stimulus.on_ms > last_ms))
            add_stimulus(stimuli, &stimulus, shape_of(&stimulus));
    const struct stimulus onsets[] = {{"CS", trial->cs_ms, NAN, NAN, NAN, ""},
                                      {"US", trial->us_ms, NAN, NAN, NAN, ""}};
    for (size_t i = 0; !trial->delivered[0] && i < COUNT_OF(onsets); i++)
        if (isfinite(onsets[i].on_ms))
            add_stimulus(stimuli, &onsets[i], SHAPE_ONSET);
    stimuli->trials++;
    for (size_t i = 0; i < stimuli->count; i++) {
        struct line_use *use = &stimuli->uses[i];
        spread_add(&use->times, use->in_this_trial > 0 ? (double)use->in_this_trial : NAN);
        struct random mark = random_stream(0, (uint64_t)stimuli->trials);
        use->company += use->in_this_trial > 0 ? random_next(&mark) : 0;
        use->in_this_trial = 0;
    }
}

void stimuli_free(struct stimuli *stimuli)
{
    names_free(&stimuli->keys);
    free(stimuli->uses);
    *stimuli = (struct stimuli){0};
}

/* ---- In words ---- */

struct telling {
    struct buffer *text;
    size_t start;
    size_t after_brief; /* where the last brief span ended: a run of them shares one " ms" */
};

static bool is_fixed(const struct timings *timings)
{
    return timings->on.distinct == 1 && timings->off.distinct == 1;
}

static void tell_amount(struct buffer *text, const char *before, const struct line_use *use,
                        const struct timings *timings)
{
    bool has_volts = timings->volts.count > 0;
    spread_tell(text, before, &timings->volts, " V");
    spread_tell(text, has_volts ? " (" : before, &timings->amount, " ");
    if (timings->amount.count > 0)
        buffer_print(text, "%s%s", use->units, has_volts ? ")" : "");
}

static void tell_timings(struct buffer *text, const struct line_use *use,
                         const struct timings *timings)
{
    enum timing_shape shape = use->shape;
    const char *from = timings->on.distinct > 1 ? " starting at " : " from ";
    if (shape == SHAPE_SPAN && is_fixed(timings)) {
        buffer_print(text, " from %.15g to %.15g ms", timings->on.low, timings->off.low);
    } else if (shape == SHAPE_ALREADY_ON) {
        spread_tell(text, " already on until ", &timings->off, " ms");
    } else {
        tell_amount(text, shape == SHAPE_SETTING ? " at " : " already at ", use, timings);
        spread_tell(text, from, &timings->on, " ms");
        spread_tell(text, " for ", &timings->length, " ms");
        buffer_add_text(text, shape == SHAPE_STILL_ON     ? " and still on at the end"
                              : shape == SHAPE_THROUGHOUT ? " on throughout"
                                                          : "");
    }
}

static void tell_name(const struct telling *telling, const struct line_use *use)
{
    buffer_print(telling->text, "%s%s", telling->text->length > telling->start ? ", " : "",
                 use->line);
}

static void tell_one(struct telling *telling, const struct line_use *use,
                     const struct timings *timings)
{
    struct buffer *text = telling->text;
    bool brief = use->shape == SHAPE_SPAN && is_fixed(timings) && timings->on.low >= 0;
    if (brief && telling->after_brief == text->length)
        text->length -= strlen(" ms");
    tell_name(telling, use);
    if (brief) {
        buffer_print(text, " %.15g-%.15g ms", timings->on.low, timings->off.low);
        telling->after_brief = text->length;
    } else {
        tell_timings(text, use, timings);
    }
}

static void tell_train(const struct telling *telling, const struct line_use *use)
{
    struct buffer *text = telling->text;
    tell_name(telling, use);
    spread_tell_range(text, " ", &use->times, 9, " times");
    tell_amount(text, " at ", use, &use->all);
    spread_tell(text, " for ", &use->all.length, " ms each");
    if (use->all.on.count > 0)
        buffer_print(text, " between %.15g and %.15g ms", use->all.on.low,
                     use->all.off.count > 0 ? use->all.off.high : use->all.on.high);
}

/* Rounding must not turn a few into none, or most into all. */
void tell_share(struct buffer *text, const char *before, int64_t some, int64_t all)
{
    double percent = 100.0 * (double)some / (double)all;
    if (some < all)
        buffer_print(text, "%s%.*g%% of them", before, percent > 99.9 ? 8 : 3, percent);
}

void stimuli_tell(const struct stimuli *stimuli, struct buffer *text)
{
    struct telling telling = {text, text->length, SIZE_MAX};
    for (size_t i = 0; i < stimuli->count; i++) {
        const struct line_use *use = &stimuli->uses[i];
        bool train = use->times.distinct > 1 || use->times.high > MOST_TOLD_SINGLY;
        bool always = use->times.count == stimuli->trials;
        if (train)
            tell_train(&telling, use);
        for (size_t n = 0; !train && n < (size_t)use->times.high; n++) {
            telling.after_brief = always ? telling.after_brief : SIZE_MAX;
            tell_one(&telling, use, &use->nth[n]);
            tell_share(text, " on ", use->times.count, stimuli->trials);
        }
        if (train)
            tell_share(text, " on ", use->times.count, stimuli->trials);
    }
    if (stimuli->count == 0)
        buffer_add_text(text, "no stimulus");
}
