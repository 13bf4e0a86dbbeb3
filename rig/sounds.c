/* The tunings of sounds, and in a rehearsal whether the speakers could play them. */
#include <math.h>

#include "drivers/sound/loudness.h"
#include "rig/state.h"

struct tuning tuning_of_edge(const struct rig *rig, size_t line, bool on)
{
    const struct sound *sound = on ? sound_of_line(rig->wiring, line) : NULL;
    if (!sound)
        return (struct tuning){0};
    struct tuning tuning = own_tuning(sound);
    if (sound->pitch_level != FIXED)
        tuning.hz = rig->levels[sound->pitch_level].volts;
    if (sound->loudness_level != FIXED)
        tuning.db = rig->levels[sound->loudness_level].volts;
    return tuning;
}

/* A sound is still there while it dies away. False if it has been retuned while it was on. */
static bool follow_sound(struct rig *rig, size_t index, struct tuning *tuning)
{
    const struct sound *sound = &rig->wiring->sounds[index];
    struct sounding *state = &rig->soundings[index];
    bool on = line_is_on(&rig->interlock.on, sound->line);
    const struct tuning now = tuning_of_edge(rig, sound->line, on);
    if (on && !state->on)
        state->tuning = now;
    if (!on && state->on)
        state->until = rig->time + sound->ramp;
    state->on = on;
    *tuning = on || rig->time < state->until ? state->tuning : (struct tuning){0, NAN};
    return !on || is_same_tuning(now, state->tuning) ||
           wiring_refuse(
               rig->wiring, place_of_sound(rig->wiring, sound), &rig->overload,
               "its pitch or loudness is set while it is on, and a sound keeps those with which it "
               "began. Switch it off a moment earlier, or use a second SOUND.");
}

void weigh_sounds(struct rig *rig)
{
    struct tuning tunings[MOST_SOUNDS] = {0};
    size_t culprit = 0;
    bool works = true, has_onset = false;
    if (rig->overload.text[0])
        return;
    for (size_t i = 0; i < rig->wiring->sound_count && works; i++) {
        has_onset |=
            !rig->soundings[i].on && line_is_on(&rig->interlock.on, rig->wiring->sounds[i].line);
        works = follow_sound(rig, i, &tunings[i]);
        culprit = rig->wiring->sounds[i].line;
    }
    if (!works || (has_onset && !sounds_fit(rig->wiring, tunings, &culprit, &rig->overload)))
        report_trouble(owner_of_output(rig, culprit), TROUBLE_OVERLOAD, culprit);
}
