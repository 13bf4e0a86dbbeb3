#include "library/import/clip_times.h"

#include <stdlib.h>
#include <string.h>

#include "library/clip_label.h"
#include "library/facts.h"
#include "support/memory.h"
#include "support/number.h"
#include "support/text.h"

enum { LONGEST_GAP = 1000000 }; /* frames */

/* Where a clip's frames go. */
struct pace {
    double first_ms;
    double period_ms; /* 0 if the frames keep the file's times */
    double step_ms;   /* the usual one in the file; NAN if it has no times */
    double tick_ms;   /* to which those have been rounded */
};

/* ---- What a kept clip says ---- */

static double labelled_number(const char *label, const char *name)
{
    struct buffer text = {0};
    double number = number_in(facts_find(label, name, &text));
    buffer_free(&text);
    return fabs(number) < 1e9 ? number : NAN;
}

static const char *label_of(const struct clip *clip)
{
    bool is_label = clip->comment[0] == '{' && is_utf8(clip->comment, strlen(clip->comment)) &&
                    labelled_number(clip->comment, LABEL_MARK) == 1;
    return is_label ? clip->comment : NULL;
}

static void describe_trial(struct traces *traces, const char *label, struct description *said)
{
    const struct import_options *options = traces->import->options;
    struct buffer name = {0}, text = {0};
    for (const char *rest = label; (rest = facts_next(rest, &name, &text));) {
        const char *key = buffer_text(&name), *value = buffer_text(&text);
        enum field field = strcmp(key, "subject") == 0 && !options->subject ? FIELD_SUBJECT
                           : strcmp(key, "group") == 0 && !options->group   ? FIELD_GROUP
                           : strcmp(key, "flags") == 0 && value[0]          ? FIELD_FLAGS
                           : strcmp(key, "simulated") == 0                  ? FIELD_SIMULATED
                           : strcmp(key, "type") == 0                       ? FIELD_TYPE
                                                                            : FIELD_OTHER;
        if (field != FIELD_OTHER)
            description_set_text(traces, said, field, value);
        else if (strncmp(key, LABEL_VALUE, strlen(LABEL_VALUE)) == 0)
            description_keep(traces, said, key + strlen(LABEL_VALUE), value);
    }
    said->times[FIELD_CS] = labelled_number(label, "cs_ms");
    said->times[FIELD_US] = labelled_number(label, "us_ms");
    said->given[FIELD_CS] = said->given[FIELD_US] = true;
    buffer_free(&name);
    buffer_free(&text);
}

/* ---- Times ---- */

void question_rate(const struct import *import, double rate_hz)
{
    if (rate_hz < 50 || rate_hz > 5000)
        import_note(import,
                    "its rate is doubtful: the file says %.4g frames a second, and programs often "
                    "write a rate for playing, "
                    "not that of the camera. --rate gives the true one.",
                    rate_hz);
}

static int compare_steps(const void *a, const void *b)
{
    return ORDER(*(const double *)a, *(const double *)b);
}

/* The median of the first steps; or the period that the file states, if they are that, rounded. */
static double usual_step(struct frame_cursor *cursor)
{
    double steps[1000], last = NAN;
    size_t count = 0;
    for (struct measured_frame frame;
         count < COUNT_OF(steps) && next_measured_frame(cursor, &frame); last = frame.time_ms)
        if (frame.time_ms - last >= 0)
            steps[count++] = frame.time_ms - last;
    qsort(steps, count, sizeof *steps, compare_steps);
    const struct video_facts *facts = &cursor->clip->facts;
    double median = count > 0 ? steps[(count - 1) / 2] : NAN, stated = 1000 / facts->rate_hz;
    return fabs(stated - median) < 0.999 * facts->tick_ms ? stated : median > 0 ? median : NAN;
}

/* Times that have been rounded make steps of two sizes. */
static double steps_in(const struct pace *pace, double interval_ms)
{
    bool is_rounded = interval_ms < pace->step_ms + 0.999 * fmin(pace->tick_ms, pace->step_ms);
    return is_rounded ? 1 : fmax(rint(interval_ms / pace->step_ms), 1);
}

static bool add_row(struct recording *recording, double time_ms, double lid)
{
    return recording_add_row(recording, (const double[]){tidy_ms(time_ms), lid});
}

/* With a rate, each frame comes a whole number of periods after the last. */
static bool add_at_rate(struct recording *recording, const struct pace *pace, size_t steps,
                        double lid)
{
    const struct recorded_block *block = &recording->blocks[recording->block_count - 1];
    bool ok = true;
    while (ok && steps-- > 0)
        ok = add_row(recording, pace->first_ms + (double)block->count * pace->period_ms,
                     steps > 0 ? NAN : lid);
    return ok;
}

/* Some programs give their first two frames one time. Any other that does not rise is left out. */
static bool add_frames(struct recording *recording, struct frame_cursor *cursor,
                       const struct pace *pace, size_t *lost)
{
    const struct clip *clip = cursor->clip;
    struct error *error = recording->import->error;
    double origin = NAN, last = NAN;
    size_t misplaced = 0;
    for (struct measured_frame frame; next_measured_frame(cursor, &frame);) {
        double steps = steps_in(pace, frame.time_ms - last);
        if (steps > LONGEST_GAP)
            return FAIL(error,
                        "%s: its times leap by over %d frames at frame %zu. It may be damaged.",
                        clip->path, LONGEST_GAP, frame.number);
        bool is_twin = frame.number == 1 && frame.time_ms == last;
        origin = frame.number == 0 ? frame.time_ms : is_twin ? origin - pace->step_ms : origin;
        if (pace->period_ms == 0 && !is_twin &&
            !(frame.number == 0 ? isfinite(origin) : frame.time_ms > last)) {
            misplaced++;
            continue;
        }
        if (!(pace->period_ms > 0
                  ? add_at_rate(recording, pace, (size_t)steps, frame.lid)
                  : add_row(recording, pace->first_ms + frame.time_ms - origin, frame.lid)))
            return false;
        *lost += (size_t)steps - 1;
        last = frame.time_ms;
    }
    if (misplaced > clip->frames / 20)
        return FAIL(error,
                    "%s: the times of %zu of its frames do not rise. Give its rate, with --rate.",
                    clip->path, misplaced);
    if (misplaced > 0)
        buffer_print(recording->import->notes,
                     "Warning: %s: %zu frames were left out, since their times do not rise.\n",
                     clip->path, misplaced);
    return cursor->next == clip->frames ||
           FAIL(error, "%s: cannot read a working file", clip->path);
}

static struct pace pace_of(const struct import_options *options, const char *label,
                           struct frame_cursor *cursor)
{
    struct pace pace = {options->first_ms, options->rate_hz > 0 ? 1000 / options->rate_hz : 0,
                        usual_step(cursor), cursor->clip->facts.tick_ms};
    double period = label ? labelled_number(label, "period_ms") : NAN,
           first = label ? labelled_number(label, "first_ms") : NAN;
    if (pace.period_ms == 0 && period > 0.01)
        pace.period_ms = period;
    if (!options->has_first_ms && !isnan(first))
        pace.first_ms = first;
    return pace;
}

static void tell_of_losses(const struct import *import, const struct clip *clip, size_t missing)
{
    if (clip->is_cut_short)
        buffer_print(import->notes,
                     "Warning: %s is cut short. Its %zu frames that could be read were used.\n",
                     clip->path, clip->frames);
    if (missing + clip->damaged > 0)
        buffer_print(import->notes,
                     "Warning: %s: %zu frames are missing or damaged, and are left as gaps.\n",
                     clip->path, missing + clip->damaged);
}

bool add_clip(struct recording *recording, const struct clips *clips, const struct clip *clip)
{
    const struct import *import = recording->import;
    const char *label = label_of(clip);
    const struct pace pace =
        pace_of(import->options, label, &(struct frame_cursor){clips, .clip = clip});
    size_t missing = 0;
    if (pace.period_ms == 0 && isnan(pace.step_ms))
        return FAIL(import->error, "%s: its frames have no times. Give its rate, with --rate.",
                    clip->path);
    if (pace.period_ms == 0)
        question_rate(import, 1000 / pace.step_ms);
    if (!recording_begin_block(recording, pace.period_ms) ||
        !add_frames(recording, &(struct frame_cursor){clips, .clip = clip}, &pace, &missing))
        return false;
    struct description *said = &recording->blocks[recording->block_count - 1].said;
    char name[256];
    description_set_text(recording->traces, said, FIELD_TRIAL, subject_of_path(clip->path, name));
    description_set_text(recording->traces, said, FIELD_RULE, "eyelid EDITION=2");
    if (clip->is_cut_short && !cuts_trials(import->options))
        description_set_text(recording->traces, said, FIELD_FLAGS, "truncated");
    if (label)
        describe_trial(recording->traces, label, said);
    tell_of_losses(import, clip, missing);
    return true;
}
