#include "drivers/wiring.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "drivers/amounts.h"
#include "drivers/device.h"

bool name_starts(const char *name, const char *start)
{
    return strncasecmp(name, start, strlen(start)) == 0;
}

bool is_response(const struct wiring *wiring, size_t channel)
{
    const struct connection *at = &wiring->channels[channel].at;
    for (size_t i = 0; i < channel; i++) {
        const struct connection *earlier = &wiring->channels[i].at;
        if (earlier->station == at->station && earlier->chamber == at->chamber)
            return false;
    }
    return at->chamber != ALL_CHAMBERS;
}

const struct connection *wiring_connection(const struct wiring *wiring, size_t index, enum use *use)
{
    const size_t counts[] = {wiring->output_count, wiring->input_count, wiring->channel_count,
                             wiring->level_count};
    for (*use = USE_OUTPUT; *use < COUNT_OF(counts) && index >= counts[*use]; ++*use)
        index -= counts[*use];
    switch (*use) {
    case USE_OUTPUT:
        return &wiring->outputs[index].at;
    case USE_INPUT:
        return &wiring->inputs[index].at;
    case USE_CHANNEL:
        return &wiring->channels[index].at;
    case USE_LEVEL:
        return &wiring->levels[index].at;
    default:
        return NULL;
    }
}

bool wiring_refuse(const struct wiring *wiring, const struct connection *at, struct error *error,
                   const char *format, ...)
{
    PRINT_ARGUMENTS(error->text, format);
    error_prefix(error, "%s:%u: %s: ", wiring->source, at->source_line, at->name);
    return false;
}

void wiring_warn(struct wiring *wiring, const char *format, ...)
{
    static const char more[] = "Warning: more warnings will be shown once these are dealt with.\n";
    struct error line;
    PRINT_ARGUMENTS(line.text, format);
    if (strstr(wiring->notes, line.text) || strstr(wiring->notes, more))
        return;
    size_t used = strlen(wiring->notes), room = sizeof wiring->notes - used;
    if ((size_t)snprintf(wiring->notes + used, room, "Warning: %s\n", line.text) + sizeof more >
        room)
        snprintf(wiring->notes + used, room, "%s", more);
}

struct wired {
    const struct connection *at;
    enum use use;
    struct port_bit mapped;
};

static struct wired member_at(const struct wiring *wiring, size_t index)
{
    struct wired member = {.mapped.port = NO_PORT};
    member.at = wiring_connection(wiring, index, &member.use);
    if (member.use == USE_OUTPUT)
        member.mapped = wiring->outputs[index].mapped;
    else if (member.use == USE_INPUT)
        member.mapped = wiring->inputs[index - wiring->output_count].mapped;
    return member;
}

static bool share_a_pin(struct wired one, struct wired other)
{
    bool digital = one.use <= USE_INPUT && other.use <= USE_INPUT;
    return one.at->device == other.at->device && one.at->subdevice == other.at->subdevice &&
           one.at->channel == other.at->channel &&
           (one.use == other.use || (digital && one.at->subdevice != NO_SUBDEVICE));
}

static bool check_pair(const struct wiring *wiring, struct wired earlier, struct wired later,
                       struct error *error)
{
    const struct connection *first = earlier.at, *at = later.at;
    if (share_a_pin(earlier, later) && !is_speaker(wiring, at->device))
        return wiring_refuse(wiring, at, error,
                             "number %u is claimed twice: %s has it, on line %u of this file.",
                             at->channel, first->name, first->source_line);
    if (first->station != at->station)
        return true;
    bool same_name = strcasecmp(first->name, at->name) == 0;
    bool overlap = at->chamber == ALL_CHAMBERS || serves(first, at->station, at->chamber);
    if (same_name && (overlap || earlier.use != later.use))
        return wiring_refuse(wiring, at, error,
                             "line %u of this file has taken that name. Choose another, or give "
                             "each to its own CHAMBER.",
                             first->source_line);
    if (later.mapped.port != NO_PORT && later.mapped.port == earlier.mapped.port &&
        later.mapped.bit == earlier.mapped.bit && !same_name)
        return wiring_refuse(
            wiring, at, error, "bit %u of port $%X already stands for %s, on line %u of this file.",
            later.mapped.bit, (unsigned)later.mapped.port, first->name, first->source_line);
    return true;
}

static bool check_calibration(const struct wiring *wiring, const struct level *level,
                              struct error *error)
{
    const struct bounds allowed = level_allowed_volts(level);
    if (level->units[0] && level->point_count < 2 && !level->sound)
        return wiring_refuse(wiring, &level->at, error,
                             "IN-UNITS needs at least two POINTs after it.");
    if (level->has_most && isnan(level_volts(level, level->most)))
        return wiring_refuse(wiring, &level->at, error,
                             "its AT-MOST, %g %s, lies outside its POINTs.", level->most,
                             level->units);
    if (level->has_most && level_amount(level, level->safe) > level->most)
        return wiring_refuse(
            wiring, &level->at, error,
            "its safe level, %g V, gives more than its AT-MOST. Give a SAFE-LEVEL that gives less.",
            level->safe);
    return allowed.least <= allowed.most ||
           wiring_refuse(wiring, &level->at, error,
                         "none of its calibration lies within its RANGE.");
}

static bool check_limits(const struct wiring *wiring, struct error *error)
{
    for (size_t i = 0; i < wiring->output_count; i++) {
        const struct output_line *line = &wiring->outputs[i];
        if (line->sync_mean > 0 && (line->role != ROLE_NONE || line->safe_on))
            return wiring_refuse(wiring, &line->at, error,
                                 "a line with SYNC-PULSES cannot be a CS, a US or SAFE-ON. If its "
                                 "name misleads, mark it IS-NEUTRAL.");
        if (line->role == ROLE_US && line->safe_on)
            return wiring_refuse(wiring, &line->at, error,
                                 "a US cannot be SAFE-ON. If a low voltage turns it on, say "
                                 "ACTIVE-LOW.");
        if (line->role == ROLE_US && !wiring->simulated && line->longest_on == 0)
            return wiring_refuse(
                wiring, &line->at, error,
                "a US needs a limit. Add one after it, such as 200 MS LONGEST-ON.");
    }
    for (size_t i = 0; i < wiring->level_count; i++) {
        const struct level *level = &wiring->levels[i];
        if (level->lowest == level->highest)
            return wiring_refuse(wiring, &level->at, error,
                                 "a level needs limits. Add them after it, such as "
                                 "0 VOLTS 5 VOLTS RANGE.");
        if (level->safe < level->lowest || level->safe > level->highest)
            return wiring_refuse(wiring, &level->at, error,
                                 "its safe level, %g V, lies outside its RANGE. "
                                 "Give a SAFE-LEVEL within it.",
                                 level->safe);
        if (!check_calibration(wiring, level, error))
            return false;
    }
    return true;
}

static bool check_stream(const struct wiring *wiring, struct error *error)
{
    const struct connection *first = NULL;
    for (size_t i = 0; i < wiring->channel_count && wiring->streaming; i++) {
        const struct connection *at = &wiring->channels[i].at;
        if (is_on_box(wiring, at) || is_camera(wiring, at->device))
            continue;
        if (first && at->device != first->device)
            return wiring_refuse(wiring, at, error, ONE_STREAM);
        first = at;
    }
    return true;
}

bool wiring_check_period(const struct wiring *wiring, nanos period, struct error *error)
{
    for (size_t i = 0; i < wiring->device_count; i++) {
        const struct device_kind *kind = wiring->devices[i].kind;
        if (kind->can_serve && !kind->can_serve(wiring, i, period, 0, error))
            return false;
    }
    return true;
}

bool wiring_check(const struct wiring *wiring, struct error *error)
{
    struct wired members[2 * MOST_LINES + MOST_CHANNELS + MOST_LEVELS + 1];
    for (size_t i = 0; (members[i] = member_at(wiring, i)).at; i++)
        for (size_t j = 0; j < i; j++) {
            bool in_order = members[j].at->source_line <= members[i].at->source_line;
            if (!check_pair(wiring, members[in_order ? j : i], members[in_order ? i : j], error))
                return false;
        }
    if (!check_stream(wiring, error) || !check_limits(wiring, error))
        return false;
    bool served = wiring_check_period(wiring, wiring->sample_period, error);
    if (!served && !name_starts(error->text, wiring->source))
        error_prefix(error, "%s: SAMPLING: ", wiring->source);
    return served;
}
