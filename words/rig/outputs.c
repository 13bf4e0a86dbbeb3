/* Output lines. */
#include "words/rig/words.h"

/*
 * Going safe also reaches a dropped subject. A connection that the chambers share cannot be made
 * active for only some of them.
 */
bool reaches(struct job *job, const struct connection *at, bool activates)
{
    const struct station *station = job->station;
    chambers present = activates ? active_chambers(station) : roster_everyone(&station->roster);
    chambers wanted = job->chosen & present;
    if (activates && at->chamber == ALL_CHAMBERS && wanted != 0 && wanted != present)
        task_fail(job->task,
                  "%s is one line for all chambers (%s:%u), so it cannot go to only "
                  "some subjects",
                  at->name, station->wiring->source, at->source_line);
    return served_by(at) & wanted;
}

static void mark_reinforcers(struct job *job)
{
    struct station *station = job->station;
    if (job->started_at == job->planned && job->reinforced_at == job->planned &&
        has_revision(station, REVISION_CAREFUL))
        station->pulses.reinforcers = lines_in_either(station->pulses.reinforcers, &job->started);
}

static void note_start(struct job *job, size_t line)
{
    if (job->started_at != job->planned)
        job->started = (struct line_set){0};
    job->started_at = job->planned;
    line_put(&job->started, line, job->station->wiring->outputs[line].role != ROLE_CS);
    mark_reinforcers(job);
}

static void count_reinforcer(struct task *task, void *context)
{
    struct job *job = in_session(task, "REINFORCED");
    ((struct station *)context)->earned++;
    job->reinforced_at = job->planned;
    mark_reinforcers(job);
}

static void earned(struct task *task, void *context)
{
    task_push(task, ((struct station *)context)->earned);
}

bool switch_line(struct job *job, size_t line, bool on)
{
    struct station *station = job->station;
    const struct output_line *output = &station->wiring->outputs[line];
    bool activates = on != output->safe_on, in_trial = station->trial.job == job;
    if (!reaches(job, &output->at, activates) || (is_preparing(station) && is_rehearsal(station)))
        return false;
    if (is_skipping(job)) {
        if (!in_trial && output->role != ROLE_US)
            line_put(&station->session.active_after_skip, line, activates);
        return false;
    }
    if (!job->typed || rig_output(station->rig, line) != on)
        line_put(&station->typed_active, line, job->typed && activates);
    if (activates && in_trial && rig_output(station->rig, line) != on)
        line_put(&station->trial.switched, line, true);
    if (activates && station->switched_at)
        task_place(job->task, station->switched_at[line], PLACE_SIZE);
    line_put(&station->pulses.lines, line, false);
    station->pulses.owed[line] = 0;
    line_put(&station->pulses.reinforcers, line, false);
    if (activates)
        note_start(job, line);
    rig_set_output(station->rig, line, on, job->planned);
    task_charge(job->task, 2);
    return true;
}

static void switch_handle(struct task *task, struct station *station, bool on)
{
    struct job *job = on_stage(task);
    const struct line_handle *handle = pop_handle(task, &station->handles, HANDLE_OUTPUT);
    FOR_EACH_LINE (line, &handle->lines)
        switch_line(job, line, on);
}

static void turn_on(struct task *task, void *station)
{
    switch_handle(task, station, true);
}

static void turn_off(struct task *task, void *station)
{
    switch_handle(task, station, false);
}

/* Whether the line is on only, or also, for the sake of a single pulse. */
static bool is_pulsing_on(const struct station *station, size_t line)
{
    return line_is_on(&station->pulses.lines, line) && station->pulses.owed[line] == 0 &&
           rig_output(station->rig, line);
}

void follow_plan(struct job *job, const struct line_handle *handle, bool on)
{
    struct station *station = job->station;
    bool joins = has_revision(station, REVISION_CAREFUL);
    FOR_EACH_LINE (line, &handle->lines) {
        uint16_t *plans = &station->trial.plans[line];
        if (!(served_by(&station->wiring->outputs[line].at) & job->chosen))
            continue;
        *plans = (uint16_t)(on ? *plans + 1 : MAX(*plans - 1, 0));
        if (joins && is_pulsing_on(station, line))
            line_put(&station->pulses.on_after, line, *plans > 0);
        else if (!joins || on || *plans == 0)
            switch_line(job, line, on);
    }
}

/* False unless the line is in a pulse, or has only now ended one. */
static bool owe_pulse(struct job *job, size_t line, nanos length)
{
    struct pulses *pulses = &job->station->pulses;
    if (!line_is_on(&pulses->lines, line)) {
        if (pulses->ends[line] != job->station->time)
            return false;
        line_put(&pulses->lines, line, true);
        pulses->ends[line] += length;
    }
    pulses->lengths[line] = length;
    pulses->owed[line]++;
    note_start(job, line);
    return true;
}

/* A pulse that comes during another makes that one longer, unless it must come `apart`. */
static void pulse(struct task *task, struct station *station, bool on, bool apart)
{
    struct job *job = on_stage(task);
    nanos length = pop_ms(task);
    const struct line_handle *handle = pop_handle(task, &station->handles, HANDLE_OUTPUT);
    FOR_EACH_LINE (line, &handle->lines) {
        bool before = lasting_level(station, line);
        bool joins = line_is_on(&station->pulses.lines, line) &&
                     rig_output(station->rig, line) == on &&
                     has_revision(station, REVISION_CAREFUL);
        if (length == 0 || is_skipping(job) || (apart && owe_pulse(job, line, length)) ||
            !switch_line(job, line, on))
            continue;
        line_put(&station->pulses.lines, line, true);
        line_put(&station->pulses.on_after, line, before);
        station->pulses.ends[line] =
            MAX(job->planned + length, joins ? station->pulses.ends[line] : 0);
    }
}

static void pulse_on(struct task *task, void *station)
{
    pulse(task, station, true, false);
}

static void pulse_off(struct task *task, void *station)
{
    pulse(task, station, false, false);
}

static void dispense(struct task *task, void *station)
{
    pulse(task, station, true, true);
}

static void freeze(struct task *task, void *context)
{
    struct station *station = context;
    on_stage(task);
    for (size_t line = 0; line < station->wiring->output_count; line++)
        line_put(&station->frozen, line,
                 lasting_level(station, line) != station->wiring->outputs[line].safe_on);
}

static void switch_all(struct task *task, struct station *station, const struct line_set *active)
{
    struct job *job = on_stage(task);
    for (size_t line = 0; line < station->wiring->output_count; line++) {
        const struct output_line *output = &station->wiring->outputs[line];
        if (is_own(station, &output->at))
            switch_line(job, line, line_is_on(active, line) != output->safe_on);
    }
}

static void blank(struct task *task, void *station)
{
    switch_all(task, station, &(struct line_set){0});
}

static void thaw(struct task *task, void *station)
{
    switch_all(task, station, &((struct station *)station)->frozen);
}

static void link_handles(struct task *task, void *context)
{
    struct line_handles *handles = &((struct station *)context)->handles;
    const struct line_handle *second = handle_numbered(handles, task_pop(task));
    if (!second)
        task_fail(task, "LINK joins two outputs, or two inputs");
    const struct line_handle *first = pop_handle(task, handles, second->kind);
    struct line_handle both = {.kind = first->kind,
                               .lines = lines_in_either(first->lines, &second->lines)};
    for (size_t kind = 0; kind < EDGE_KINDS; kind++)
        both.edges[kind] = lines_in_either(first->edges[kind], &second->edges[kind]);
    task_push(task, handle_intern(task, handles, &both));
}

static void output_named(struct task *task, void *context)
{
    struct station *station = context;
    const struct span name = task_pop_text(task);
    const struct line_handle *handle = handle_named(&station->handles, HANDLE_OUTPUT, name);
    if (!handle)
        task_fail(task,
                  "the rig %s has no output named %.*s. In its file, give that name to the line "
                  "that is meant",
                  station->wiring->source, (int)MIN(name.length, NAME_SIZE), name.start);
    task_push(task, handle->number);
}

static const struct c_word words[] = {
    {"(ON)", "( output -- )", "", turn_on, WORD_INTERNAL | WORD_FORESEEN},
    {"(OFF)", "( output -- )", "", turn_off, WORD_INTERNAL | WORD_FORESEEN},
    {"(REINFORCED)", "( -- )", "", count_reinforcer, WORD_INTERNAL | WORD_FORESEEN},
    {"(EARNED)", "( -- n )", "", earned, WORD_INTERNAL | WORD_FORESEEN},
    {"(DISPENSE)", "( output ms -- )", "", dispense, WORD_INTERNAL | WORD_FORESEEN},
    {"(OUTPUT)", "( c-addr u -- output )", "", output_named, WORD_INTERNAL | WORD_FORESEEN},
    {"PULSE", "( output ms -- )", "Switches an output on for a time, without waiting for its end.",
     pulse_on, WORD_FORESEEN},
    {"PULSE-OFF", "( output ms -- )",
     "Switches an output off for a time, without waiting for its end.", pulse_off, WORD_FORESEEN},
    {"FREEZE", "( -- )", "Remembers which outputs are on, for THAW.", freeze, WORD_FORESEEN},
    {"ALL-OFF", "( -- )", "Takes every output line to its safe level.", blank, WORD_FORESEEN},
    {"THAW", "( -- )", "Puts the outputs back as they were at FREEZE.", thaw, WORD_FORESEEN},
    {"LINK", "( line1 line2 -- line3 )",
     "Joins two outputs, or two inputs, so that they act as one.", link_handles, WORD_FORESEEN},
};

WORD_SET(output_words, "Outputs", words);
