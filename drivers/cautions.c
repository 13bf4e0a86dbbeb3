#include "drivers/cautions.h"

#include <string.h>

#include "drivers/device.h"
#include "drivers/sound/loudness.h"

/* A limit above these protects no animal. */
static const nanos LONGEST_US = 10 * SECOND, LONGEST_UNKNOWN = 60 * SECOND;

struct cautions {
    FILE *file;
    const struct wiring *wiring;
    const struct connection *told[MOST_LINES + MOST_LEVELS];
    size_t count;
};

/* False for a line that a loop in the file has named again, for another chamber or station. */
static bool begin_caution(struct cautions *cautions, const struct connection *at)
{
    for (size_t i = 0; i < cautions->count; i++)
        if (cautions->told[i]->source_line == at->source_line &&
            strcmp(cautions->told[i]->name, at->name) == 0)
            return false;
    cautions->told[cautions->count++] = at;
    fprintf(cautions->file, "Warning: %s:%u: %s ", cautions->wiring->source, at->source_line,
            at->name);
    return true;
}

static void check_limit(struct cautions *cautions, const struct connection *at, nanos limit,
                        nanos most, const char *otherwise)
{
    if (limit == 0 && begin_caution(cautions, at))
        fprintf(cautions->file,
                "can stay on for ever. If it can do harm, give it a limit, such as 200 MS "
                "LONGEST-ON. If not, say %s.\n",
                otherwise);
    else if (limit > most && begin_caution(cautions, at))
        fprintf(cautions->file, "may stay on for %g seconds at a time. Was that meant in MS?\n",
                to_ms(limit) / 1000);
}

/* An earlier sound of another subject's from the same loudspeaker, or NULL. */
static const struct connection *rival_of(const struct wiring *wiring, const struct sound *sound)
{
    const struct connection *at = place_of_sound(wiring, sound);
    for (const struct sound *other = wiring->sounds; other < sound; other++) {
        const struct connection *its = place_of_sound(wiring, other);
        bool is_anothers = its->station != at->station ||
                           (its->chamber != at->chamber && its->chamber != ALL_CHAMBERS &&
                            at->chamber != ALL_CHAMBERS);
        if (is_anothers && its->device == at->device &&
            (its->channel == at->channel || reaches_side(its->channel, at->channel) ||
             reaches_side(at->channel, its->channel)))
            return its;
    }
    return NULL;
}

static void check_sides(struct cautions cautions)
{
    FOR_EACH_SOUND (sound, cautions.wiring) {
        const struct connection *at = place_of_sound(cautions.wiring, sound);
        if (rival_of(cautions.wiring, sound) && begin_caution(&cautions, at))
            fprintf(cautions.file,
                    "comes from the %s for several chambers or stations. Give each a side of its "
                    "own, from 0 to %d.\n",
                    side_name(at->channel), MOST_SIDES - 1);
    }
}

static void check_sounds(struct cautions *cautions)
{
    const struct wiring *wiring = cautions->wiring;
    FOR_EACH_SOUND (sound, wiring) {
        const struct connection *at = place_of_sound(wiring, sound);
        if (wiring->devices[at->device].kind->is_box && !is_calibrated(wiring, sound) &&
            begin_caution(cautions, at))
            fputs("has no calibration yet, and a session needs one: `first rig calibrate`.\n",
                  cautions->file);
        else if (sound->sides_differ && begin_caution(cautions, at))
            fputs("is a stereo file, and its two sides are played as their mean.\n",
                  cautions->file);
    }
}

void print_cautions(FILE *file, const struct wiring *wiring)
{
    struct cautions cautions = {.file = file, .wiring = wiring};
    check_sides(cautions);
    check_sounds(&cautions);
    if (wiring->simulated)
        return;
    if (wiring->partly_simulated)
        fprintf(file,
                "Warning: %s has a SIMULATED-DEVICE, so its sessions are marked as simulated. Its "
                "other devices are real.\n",
                wiring->source);
    for (const struct output_line *line = wiring->outputs;
         line < wiring->outputs + wiring->output_count; line++) {
        if (line->role == ROLE_US)
            check_limit(&cautions, &line->at, line->longest_on, LONGEST_US, "IS-NEUTRAL");
        else if (line->role == ROLE_NONE && !line->role_declared)
            check_limit(&cautions, &line->at,
                        line->longest_on > 0 ? line->longest_on : line->longest_total,
                        LONGEST_UNKNOWN, "IS-CS or IS-NEUTRAL");
    }
    for (const struct level *level = wiring->levels; level < wiring->levels + wiring->level_count;
         level++)
        if (!level->is_neutral)
            check_limit(&cautions, &level->at, level->longest_on, LONGEST_UNKNOWN, "IS-NEUTRAL");
}
