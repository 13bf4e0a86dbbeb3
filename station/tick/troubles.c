/* What a station makes of the rig's troubles: limits, stalls and failures. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "station/tick/journal.h"
#include "station/tick/step.h"

static void describe_limit(const struct station *station, size_t line, struct error *text)
{
    const struct output_line *output = &station->wiring->outputs[line];
    switch (rig_limit_reached(station->rig, line)) {
    case LIMIT_LONGEST_ON:
        return error_set(text, "it may be on for at most %g ms", to_ms(output->longest_on));
    case LIMIT_SHORTEST_OFF:
        return error_set(text, "it must first be off for %g ms", to_ms(output->shortest_off));
    case LIMIT_LONGEST_TOTAL:
        return error_set(text, "a session may have it on for at most %.10g ms in all",
                         to_ms(output->longest_total));
    case LIMIT_MOST_TIMES:
        return error_set(text, "a session may switch it on at most %" PRId64 " times",
                         output->most_times);
    }
}

static void report_limit(struct stepper *stepper, enum trouble trouble, size_t index)
{
    struct station *station = stepper->station;
    const struct wiring *wiring = station->wiring;
    bool is_level = trouble == TROUBLE_LEVEL_CUT_OFF, cut = trouble != TROUBLE_REFUSED;
    const struct connection *at = is_level ? &wiring->levels[index].at : &wiring->outputs[index].at;
    struct error limit, text;
    if (is_level)
        error_set(&limit, "it may be away from its safe level for at most %g ms",
                  to_ms(wiring->levels[index].longest_on));
    else
        describe_limit(station, index, &limit);
    error_set(&text, "%s was %s: %s (%s:%u)", at->name, cut ? "cut off" : "refused", limit.text,
              wiring->source, at->source_line);
    bool used_up = !is_level && rig_limit_reached(station->rig, index) >= LIMIT_LONGEST_TOTAL;
    /* The lines of one name are told of once. */
    if (strcmp(text.text, stepper->last_limit.text) != 0 ||
        rig_now(station->rig) - stepper->last_limit_time > MILLISECOND)
        notify(station->shared, "%s. It stays so until %s.", text.text,
               used_up ? "the next session" : "it is switched off and on again");
    stepper->last_limit = text;
    stepper->last_limit_time = rig_now(station->rig);
    if (!stepper->has_machine)
        return;
    log_event(station, NEVER, at->chamber, cut ? "cut-off" : "refused", NAN, span_of(at->name));
    mark_trial(station, served_by(at), TRIAL_CUT_OFF, NEVER);
    if (is_rehearsal(station) && !station->failure.text[0])
        error_set(&station->failure, "%s: %s",
                  station->switched_at[is_level ? MOST_LINES + index : index], text.text);
}

static void report_guardian(struct station *station, uint32_t devices)
{
    const struct wired_device *first = &station->wiring->devices[__builtin_ctz(devices)];
    char argument[16];
    snprintf(argument, sizeof argument, "%" PRIu32, devices);
    /* Where the session ends anyway, nothing has come on again. */
    if (!station->failure.text[0])
        log_cue(station, CUE_GUARDIAN, station->time + 1, argument);
    log_value(station, NEVER, "guardian", 1);
    mark_trial(station, UINT32_MAX, TRIAL_LATE, NEVER);
    if (first->kind->is_box)
        notify(station->shared,
               "%s did not hear from FIRST for a moment, and ended any stimulus that was on.",
               first->path);
    else
        notify(station->shared,
               "The host stalled, and the guardian ended any stimulus that was on.");
}

static bool uses_device(const struct station *station, size_t device)
{
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = wiring_connection(station->wiring, i, &use)); i++)
        if (at->device == device && at->station == station->plan.station)
            return true;
    return false;
}

static void report_box(struct stepper *stepper, enum trouble trouble, size_t device)
{
    static const struct {
        const char *event;
        uint32_t flag;
        const char *notice;
    } kinds[] = {
        [TROUBLE_INPUTS_LOST] = {"inputs-lost", TRIAL_GAP,
                                 "has lost some changes of its inputs. If this goes on, see that "
                                 "each has a pull resistor."},
        [TROUBLE_CLOCK_JUMP] =
            {"clock-jump", TRIAL_LATE,
             "seems to have had its clock jump, so the times around now are uncertain."},
        [TROUBLE_UNDERRUN] =
            {"underrun", TRIAL_UNDERRUN,
             "ran dry, so its sound had a hole. If this goes on, lengthen its SOUND-BUFFER."},
        [TROUBLE_DISTORTED] = {"distorted", TRIAL_DISTORTED,
                               "could not give its sounds so loud, and has distorted them."},
        [TROUBLE_MIXER] = {"mixer-moved", 0,
                           "has had its volume moved, so its sounds are not as calibrated. Put it "
                           "back with alsamixer."}};
    struct station *station = stepper->station;
    const char *path = station->wiring->devices[device].path;
    nanos now = rig_now(station->rig), *quiet_until = &stepper->box_notices[trouble];
    if (!uses_device(station, device))
        return;
    if (stepper->has_machine) {
        log_text(station, kinds[trouble].event, path);
        mark_trial(station, UINT32_MAX, kinds[trouble].flag, NEVER);
    }
    if (now < *quiet_until)
        return;
    *quiet_until = now + 10 * SECOND;
    notify(station->shared, "%s %s", path, kinds[trouble].notice);
}

static void report_overload(const struct stepper *stepper, size_t line)
{
    struct station *station = stepper->station;
    if (stepper->has_machine && is_rehearsal(station) && !station->failure.text[0])
        error_set(&station->failure, "%s%s%s", station->switched_at[line],
                  station->switched_at[line][0] ? ": " : "", rig_overload(station->rig));
}

static void report_failure(struct station *station, enum trouble trouble)
{
    log_cue(station, CUE_BROKEN_OFF, station->time + 1, "");
    if (trouble == TROUBLE_STALL)
        error_set(&station->failure,
                  "FIRST was kept from running for over a second: the computer stalled or slept "
                  "for %.1f s. The outputs are safe.",
                  to_ms(rig_timing(station->rig)->ticks.worst) / 1000);
    else
        error_set(&station->failure, "%s",
                  trouble == TROUBLE_DEVICE
                      ? rig_failure(station->rig)
                      : "The recorder cannot keep up with the data. The outputs are safe.");
}

void take_trouble(void *context, enum trouble trouble, size_t line)
{
    struct stepper *stepper = context;
    struct station *station = stepper->station;
    this_thread = TICK_THREAD;
    if (trouble == TROUBLE_DEVICE)
        atomic_store(&station->shared->rig_failed, true);
    if (trouble < TROUBLE_OVERLOAD)
        report_limit(stepper, trouble, line);
    else if (trouble == TROUBLE_OVERLOAD)
        report_overload(stepper, line);
    else if (trouble < TROUBLE_GUARDIAN)
        report_box(stepper, trouble, line);
    else if (stepper->has_machine && trouble == TROUBLE_GUARDIAN)
        report_guardian(station, (uint32_t)line);
    else if (stepper->has_machine)
        report_failure(station, trouble);
    else if (trouble == TROUBLE_DEVICE)
        notify(station->shared, "%s", rig_failure(station->rig));
}
