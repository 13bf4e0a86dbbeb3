/* Calibrates an eye from one blink. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "console/setup/eyes.h"
#include "support/array.h"

static const nanos AT_REST = 2 * SECOND, OPEN = 200 * MILLISECOND, PUFF = 50 * MILLISECOND,
                   AFTER_PUFF = SECOND, UNAIDED = 4 * SECOND;

struct blink {
    struct filming filming;
    struct blink_frame {
        nanos time;
        uint32_t greys[GREYS];
    } * frames;
    size_t count;
    nanos onset; /* of the puff, or of the call for a blink */
};

static void take_frame(void *context, const struct scan *scan)
{
    struct blink *blink = context;
    if (!develop(&blink->filming, scan))
        return;
    struct blink_frame *frame = APPEND(blink->frames, blink->count);
    frame->time = scan->time;
    count_greys(&blink->filming.picture, &blink->filming.channel->eye.region, frame->greys);
}

/* A puff if there is one, and else any other US but water. NULL if there is none. */
static const struct output_line *puff_for(const struct wiring *wiring, const struct connection *eye)
{
    const struct output_line *found = NULL;
    for (const struct output_line *it = wiring->outputs;
         it < wiring->outputs + wiring->output_count; it++)
        if (it->role == ROLE_US && serves(&it->at, eye->station, eye->chamber) &&
            !name_starts(it->at.name, "water") && (!found || strcasestr(it->at.name, "puff")))
            found = it;
    return found;
}

static nanos length_of(const struct output_line *puff)
{
    return MIN(PUFF, puff->longest_on ?: NEVER);
}

static void film(struct blink *blink, struct bare_rig *bare, const struct channel *channel,
                 const struct output_line *puff)
{
    filming_start(&blink->filming, bare, channel, (struct bare_watcher){blink, take_frame, NULL});
    bare_rig_wait(bare, AT_REST);
    blink->onset = monotonic_time();
    puts(puff ? "  Now." : "  Make it blink now, once and fully.");
    fflush(stdout);
    if (puff)
        bare_rig_fire(bare, puff->at.station,
                      (struct firing){.index = (size_t)(puff - bare->wiring.outputs),
                                      .length = length_of(puff)});
    bare_rig_wait(bare, puff ? AFTER_PUFF : UNAIDED);
    filming_stop(&blink->filming);
}

/* As for a calibration clip, which begins shortly before the puff. */
static int find_threshold(const struct blink *blink)
{
    uint64_t greys[GREYS] = {0};
    for (const struct blink_frame *it = blink->frames; it < blink->frames + blink->count; it++)
        for (size_t grey = 0; grey < GREYS && it->time >= blink->onset - OPEN; grey++)
            greys[grey] += it->greys[grey];
    return best_threshold(greys);
}

/* False, after a warning, if there was no blink. */
static bool judge(const struct blink *blink, struct eye eye, struct eye_calibration *calibration)
{
    struct eye_survey *survey = allocate(1, sizeof *survey);
    struct error doubt;
    double area = region_area(&eye.region);
    if (eye.threshold == AUTOMATIC_THRESHOLD)
        eye.threshold = find_threshold(blink);
    for (const struct blink_frame *it = blink->frames; it < blink->frames + blink->count; it++) {
        nanos before = blink->onset - it->time;
        survey_add(survey, lid_among(it->greys, &eye) / area,
                   before > 2 * AT_REST / 3             ? PART_EARLY
                   : before > 0 && before < AT_REST / 3 ? PART_LATE
                                                        : PART_OTHER,
                   before > 0 && before <= OPEN);
    }
    *calibration = (struct eye_calibration){eye.threshold, survey_scale(survey)};
    if (finds_no_blink(calibration->scale, &doubt))
        printf("  Warning: %s Nothing was saved. Check the puff, and the region with `first rig "
               "camera`.\n",
               doubt.text);
    if (finds_shadow(calibration->scale, &doubt))
        printf("  Warning: %s `first rig camera` shows which pixels.\n", doubt.text);
    if (is_blink(calibration->scale) && finds_drift(survey, calibration->scale, &doubt))
        printf("  Warning: %s\n", doubt.text);
    free(survey);
    return is_blink(calibration->scale);
}

/* Sets the puff to NULL if the user would rather do without. */
static enum reply ask_leave(struct bare_rig *bare, const struct output_line **puff)
{
    char answer[ANSWER_SIZE];
    if (!(*puff ? bare_rig_ask(bare, answer,
                               "  With the animal in place, type yes to give %s for %g ms, b for a "
                               "blink without it, or Enter to skip: ",
                               (*puff)->at.name, to_ms(length_of(*puff)))
                : bare_rig_ask(bare, answer,
                               "  The rig has no US. Type b to film a blink that you bring about, "
                               "or Enter to skip: ")))
        return QUIT;
    *puff = strcmp(answer, "yes") == 0 ? *puff : NULL;
    return *puff || strcmp(answer, "b") == 0 ? TAKEN : SKIPPED;
}

enum reply calibrate_eye(struct bare_rig *bare, const char *path, const struct channel *channel,
                         struct error *error)
{
    if (channel->eye.region.width == 0) {
        printf("  It has no REGION yet. Choose one with `first rig camera %s`.\n", path);
        return SKIPPED;
    }
    struct eye_calibration calibration;
    for (bool has_blinked = false; !has_blinked;) {
        const struct output_line *puff = puff_for(&bare->wiring, &channel->at);
        enum reply reply = ask_leave(bare, &puff);
        if (reply != TAKEN)
            return reply;
        struct blink blink = {0};
        film(&blink, bare, channel, puff);
        has_blinked = !bare->broken && blink.count > 0 && judge(&blink, channel->eye, &calibration);
        free(blink.frames);
    }
    char words[80];
    snprintf(words, sizeof words, "%d %.4f %.4f EYE-CALIBRATION", calibration.threshold,
             calibration.scale.open, calibration.scale.closed);
    if (!save_for_eye(bare, path, channel, "calibrated", words, error))
        return FAILED;
    printf(
        "  Saved: at the threshold %d, the lid covers %.0f%% when open and %.0f%% when closed.\n",
        calibration.threshold, 100 * calibration.scale.open, 100 * calibration.scale.closed);
    return TAKEN;
}
