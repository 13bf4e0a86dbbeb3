/* Declaring factors, and asking for their levels. screens/design.fs builds FACTOR: on it. */

#include <string.h>

#include "words/rig/words.h"

static struct factor *pop_factor(struct task *task, struct station *station)
{
    cell index = task_pop(task);
    if (index < 0 || (size_t)index >= station->declared.factors ||
        station->design.factors[index].count == 0)
        task_fail(task, "this factor is unfinished, or belongs to an earlier protocol");
    return &station->design.factors[index];
}

/* ( xt -- ) */
static struct factor *pop_named_factor(struct task *task, struct station *station)
{
    cell xt = task_pop(task);
    for (size_t i = 0; i < station->declared.factors; i++)
        if (station->design.factors[i].xt == xt)
            return &station->design.factors[i];
    task_fail(task, "the name of a factor must follow");
}

/* ---- Declaring ---- */

static void spell_column(struct task *task, struct span name, char column[COLUMN_NAME_SIZE])
{
    struct error error;
    task_check(task, column_spell(name.start, name.length, '_', column, &error), &error);
    if (column_is_fixed(column) || column_is_standard_measure(column) ||
        strcmp(column, "stage") == 0 || strcmp(column, "outcome") == 0)
        task_fail(task, "there is a column %s already. Choose another name.", column);
}

/* One of the same name is taken again, so that loading a protocol twice uses no more. */
static void open_factor(struct task *task, void *context)
{
    struct station *station = context;
    struct design *design = &station->design;
    struct factor factor = {.level = NO_LEVEL};
    refuse_in_session(task, station, "FACTOR:");
    spell_column(task, task_pop_text(task), factor.column);
    while (factor.leader < station->declared.factors &&
           strcmp(design->factors[factor.leader].column, factor.column) != 0)
        factor.leader++;
    if (factor.leader == MOST_FACTORS)
        task_fail(task, "there can be at most %d factors", MOST_FACTORS);
    station->declared.factors = MAX(station->declared.factors, factor.leader + 1);
    design->factors[design->open_factor = factor.leader] = factor;
    design->depth = task_depth(task);
    design->float_depth = task_float_depth(task);
    design->double_numbers = task_double_numbers(task);
    task_push(task, (cell)factor.leader);
}

static struct factor *latest_factor(struct task *task, struct station *station, bool closed)
{
    struct factor *factor = &station->design.factors[station->design.open_factor];
    refuse_in_session(task, station, "this");
    if (station->design.open_factor >= station->declared.factors || (factor->count > 0) != closed)
        task_fail(task, closed ? "this must follow ;FACTOR"
                               : ";FACTOR must follow FACTOR: and its levels");
    return factor;
}

static void find_kind(struct task *task, const struct station *station, struct factor *factor,
                      size_t wholes, size_t count)
{
    size_t lines = 0;
    for (size_t i = 0; i < wholes; i++) {
        const struct line_handle *handle =
            handle_numbered(&station->handles, (cell)factor->levels[i]);
        if (handle && !handle->name[0])
            task_fail(task, "a level can be a line of the rig, but not a LINK of them");
        lines += handle != NULL;
    }
    if (lines > 0 && lines < count)
        task_fail(task, "a factor's levels are all numbers, or all lines of the rig");
    factor->kind = lines > 0 ? OF_LINES : wholes < count ? OF_FLOATS : OF_WHOLES;
    /* The two stacks have lost the order in which they were written. */
    if ((wholes > 0 && wholes < count) ||
        task_double_numbers(task) != station->design.double_numbers)
        task_fail(task, "write all the levels as whole numbers, or all with a digit after the "
                        "point, as in 0.5 1.0 2.0");
}

static void close_factor(struct task *task, void *context)
{
    struct station *station = context;
    const struct design *design = &station->design;
    struct factor *factor = latest_factor(task, station, false);
    size_t wholes = task_depth(task) - design->depth,
           floats = task_float_depth(task) - design->float_depth;
    if (wholes > MOST_FACTOR_LEVELS || floats > MOST_FACTOR_LEVELS - wholes || wholes + floats == 0)
        task_fail(task, "a factor has from 1 to %d levels", MOST_FACTOR_LEVELS);
    for (size_t i = wholes + floats; i-- > 0;) {
        factor->levels[i] = i < wholes ? (double)task_pop(task) : task_pop_float(task);
        if (!(fabs(factor->levels[i]) < 1e15))
            task_fail(task, "%g cannot be a level", factor->levels[i]);
    }
    find_kind(task, station, factor, wholes, wholes + floats);
    factor->count = wholes + floats;
    factor->xt = forth_mark_latest(task_forth(task), UINT64_C(1) << design->open_factor);
}

static void set_dealing(struct task *task, void *context)
{
    struct station *station = context;
    struct factor *factor = latest_factor(task, station, true);
    if (factor->dealing != DEAL_CROSSED || factor->leader != station->design.open_factor)
        task_fail(task, "the factor %s has been told how to take its levels already",
                  factor->column);
    factor->dealing = (enum dealing)task_pop(task);
    if (factor->dealing != DEAL_BY_STAGE)
        return;
    if (station->declared.stages == 0)
        station->declared.stages = (int64_t)factor->count;
    if (station->declared.stages != (int64_t)factor->count)
        task_fail(task, "there are %zu stages, so %s needs as many levels, not %zu",
                  (size_t)station->declared.stages, factor->column, factor->count);
}

static void go_with(struct task *task, void *context)
{
    struct station *station = context;
    const struct factor *other = pop_named_factor(task, station);
    struct factor *factor = latest_factor(task, station, true);
    if (factor->dealing != DEAL_CROSSED || other == factor || other->count != factor->count)
        task_fail(task, "%s can go only with another factor that has %zu levels too",
                  factor->column, factor->count);
    factor->leader = other->leader;
}

/* ---- The factors of a type of trial ---- */

static void name_trial(struct task *task, void *context)
{
    struct design *design = &((struct station *)context)->design;
    const struct span name = task_pop_text(task);
    copy_in_lower_case(task,
                       (struct span){name.start, MIN(name.length, sizeof design->open_type - 1)},
                       design->open_type, sizeof design->open_type);
}

static void note_crossing(struct task *task, void *context)
{
    struct station *station = context;
    struct design *design = &station->design;
    cell xt = forth_mark_latest(task_forth(task), 0);
    uint32_t factors = (uint32_t)forth_marks(task_forth(task), xt);
    size_t index = 0;
    while (index < station->declared.crossings &&
           strcmp(design->crossings[index].type, design->open_type) != 0)
        index++;
    if (index == station->declared.crossings && factors == 0)
        return;
    if (index == MOST_CROSSINGS)
        task_fail(task, "at most %d types of trial can have factors", MOST_CROSSINGS);
    if (count_cells(station, factors) > MOST_CELLS)
        task_fail(
            task,
            "a trial can cross at most %d combinations of levels. Make a factor SHUFFLED or DRAWN.",
            MOST_CELLS);
    station->declared.crossings = MAX(station->declared.crossings, index + 1);
    design->crossings[index] = (struct crossing){.xt = xt, .factors = factors};
    memcpy(design->crossings[index].type, design->open_type, sizeof design->open_type);
}

static void cells_of(struct task *task, void *context)
{
    const struct station *station = context;
    cell xt = task_pop(task);
    for (size_t i = 0; i < station->declared.crossings; i++)
        if (station->design.crossings[i].xt == xt)
            return task_push(task,
                             (cell)count_cells(station, station->design.crossings[i].factors));
    task_fail(task,
              "SERIES-OF needs a trial that uses a factor. For any other word, use TRIALS-OF.");
}

/* ---- Levels ---- */

/* Where subjects have different lines as their levels, each gets its own chamber's. */
static cell own_lines(struct job *job, const struct factor *factor, chambers who)
{
    struct station *station = job->station;
    struct line_handle own = {.kind = HANDLE_OUTPUT};
    FOR_EACH_CHAMBER (chamber, who) {
        const struct line_handle *level = handle_numbered(
            &station->handles, (cell)factor->levels[level_of(station, factor, chamber)]);
        if (factor->kind != OF_LINES || level->kind != HANDLE_OUTPUT)
            task_fail(job->task,
                      "the subjects differ in %s. Choose those of one level, with HAVING or "
                      "IN-STAGE, and GIVE.",
                      factor->column);
        FOR_EACH_LINE (line, &level->lines) {
            const struct connection *at = &station->wiring->outputs[line].at;
            if (at->chamber == ALL_CHAMBERS)
                task_fail(job->task,
                          "the subjects differ in %s, but %s is one line for all chambers (%s:%u)",
                          factor->column, at->name, station->wiring->source, at->source_line);
            if (at->chamber == (int)chamber)
                line_put(&own.lines, line, true);
        }
    }
    return handle_intern(job->task, &station->handles, &own);
}

static void give_level(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = job_of(task);
    const struct factor *factor = pop_factor(task, station);
    use_factor(job, (size_t)(factor - station->design.factors));
    chambers who = job->chosen & active_chambers(station);
    double level = factor->levels[level_of(station, factor, first_chosen(job))];
    FOR_EACH_CHAMBER (chamber, who)
        if (factor->levels[level_of(station, factor, chamber)] != level)
            return task_push(task, own_lines(job, factor, who));
    if (factor->kind == OF_FLOATS)
        task_push_float(task, level);
    else
        task_push(task, (cell)level);
}

static void having(struct task *task, void *context)
{
    struct station *station = context;
    const struct factor *factor = pop_named_factor(task, station);
    double level = task_float_depth(task) > 0 ? task_pop_float(task) : (double)task_pop(task);
    chambers who = 0;
    size_t which = 0;
    while (which < factor->count && factor->levels[which] != level)
        which++;
    if (which == factor->count)
        task_fail(task, "HAVING needs one of the levels of %s before it", factor->column);
    use_factor(job_of(task), (size_t)(factor - station->design.factors));
    FOR_EACH_CHAMBER (chamber, active_chambers(station))
        who |= (chambers)(factor->levels[level_of(station, factor, chamber)] == level) << chamber;
    task_push(task, who);
}

static const struct c_word words[] = {
    {"(FACTOR)", "( c-addr u -- n )", "", open_factor, WORD_INTERNAL},
    {";FACTOR", "( levels -- )", "Ends the levels that FACTOR: began.", close_factor, 0},
    {"(DEALING)", "( n -- )", "", set_dealing, WORD_INTERNAL},
    {"(GOES-WITH)", "( xt -- )", "", go_with, WORD_INTERNAL},
    {"(NAME-TRIAL)", "( c-addr u -- )", "", name_trial, WORD_INTERNAL},
    {"(CROSSING)", "( -- )", "", note_crossing, WORD_INTERNAL},
    {"(CELLS)", "( xt -- n )", "", cells_of, WORD_INTERNAL | WORD_FORESEEN},
    {"(LEVEL)", "( n -- level )", "", give_level, WORD_INTERNAL | WORD_FORESEEN},
    {"(HAVING)", "( level xt -- subjects )", "", having, WORD_INTERNAL | WORD_FORESEEN},
};

WORD_SET(factor_words, "Factors, outcomes and stages", words);
