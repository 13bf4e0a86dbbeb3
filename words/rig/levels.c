/* D/A levels, in volts or in the units of their calibration. */
#include "drivers/amounts.h"
#include "words/rig/words.h"

#define SET_TWICE                                                                                  \
    "%s is set twice at one time, since FROM-TO only plans a stimulus. Set it once, or give each " \
    "stimulus with AT and PULSE."

static void check_volts(struct job *job, const struct level *level, double volts)
{
    if (level->sound)
        task_fail(job->task, "%s is in %s, so give it with SET, as in: %s %g SET", level->at.name,
                  level->units, level->at.name, level->safe);
    const struct bounds allowed = level_allowed_volts(level);
    if (volts != level->safe && !(volts >= allowed.least && volts <= allowed.most))
        task_fail(job->task, "%s must be from %g to %g V (%s:%u), not %g", level->at.name,
                  allowed.least, allowed.most, job->station->wiring->source, level->at.source_line,
                  volts);
}

static double volts_for(struct job *job, const struct level *level, double amount)
{
    const char *source = job->station->wiring->source;
    if (!level->units[0])
        task_fail(
            job->task,
            "%s has no calibration (%s:%u). Give it IN-UNITS and POINTs there, or set it in VOLTS.",
            level->at.name, source, level->at.source_line);
    const struct bounds allowed = level_allowed_volts(level);
    double volts = level_volts(level, amount),
           ends[] = {level_amount(level, allowed.least), level_amount(level, allowed.most)};
    if (!(volts >= allowed.least - 1e-9 && volts <= allowed.most + 1e-9))
        task_fail(job->task, "%s must be from %g to %g %s (%s:%u), not %g", level->at.name,
                  fmin(ends[0], ends[1]), fmax(ends[0], ends[1]), level->units, source,
                  level->at.source_line, amount);
    return fmin(fmax(volts, allowed.least), allowed.most);
}

static void set_volts(struct job *job, size_t index, double volts)
{
    struct station *station = job->station;
    struct open_trial *trial = &station->trial;
    const struct level *level = &station->wiring->levels[index];
    if (!reaches(job, &level->at, volts != level->safe) || (is_skipping(job) && trial->job == job))
        return;
    if (station->switched_at && rig_level(station->rig, index) == level->safe)
        task_place(job->task, station->switched_at[MOST_LINES + index], PLACE_SIZE);
    if (can_defer(job, 1))
        trial->deferred[trial->deferred_count++] = (struct deferred){"", index, volts};
    else
        rig_set_level(station->rig, index, volts, job->planned);
    line_put(&station->session.held.set_levels, index, true);
    /* Only the trial's own changes end with it. */
    if (trial->job != job)
        trial->levels[index] = volts;
}

/* FROM-TO only plans, so a level that is set before it and after it is set twice at once. */
static bool is_overruled(struct job *job, size_t index, double volts)
{
    struct station *station = job->station;
    if (station->trial.job != job || !(served_by(&station->wiring->levels[index].at) & job->chosen))
        return false;
    const struct last_setting last = station->trial.settings[index];
    station->trial.settings[index] =
        (struct last_setting){true, job->planned, station->agenda.planned, volts};
    return last.made && last.time == job->planned && last.plans < station->agenda.planned &&
           last.volts != volts;
}

static void set_level(struct task *task, struct station *station, bool in_volts)
{
    struct job *job = can_defer(job_of(task), MOST_LEVELS) ? job_of(task) : on_stage(task);
    double value = task_float_depth(task) > 0 ? task_pop_float(task) : (double)task_pop(task);
    const struct line_handle *handle = pop_handle(task, &station->handles, HANDLE_LEVEL);
    FOR_EACH_LINE (index, &handle->lines) {
        const struct level *level = &station->wiring->levels[index];
        if (in_volts)
            check_volts(job, level, value);
        double volts = in_volts ? value : volts_for(job, level, value);
        if (is_overruled(job, index, volts)) {
            /* VOLTS has always allowed it. */
            if (!in_volts)
                task_fail(task, SET_TWICE, level->at.name);
            if (is_rehearsal(station))
                notify(station->shared, WARNING SET_TWICE, level->at.name);
        }
        set_volts(job, index, volts);
    }
}

static void volts(struct task *task, void *station)
{
    set_level(task, station, true);
}

static void set_amount(struct task *task, void *station)
{
    set_level(task, station, false);
}

static const struct c_word words[] = {
    {"VOLTS", "( level -- ) ( F: volts -- )",
     "Sets a D/A level, as in: intensity 2.5 VOLTS. Within a trial, until that ends.", volts,
     WORD_FORESEEN},
    {"SET", "( level -- ) ( F: amount -- )",
     "As VOLTS, in the units of the level's calibration, as in: intensity 0.5 SET.", set_amount,
     WORD_FORESEEN},
};

WORD_SET(level_words, "Outputs", words);
