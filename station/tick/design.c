#include "station/tick/design.h"

#include <stdio.h>
#include <string.h>

#include "recorder/records.h"
#include "station/machine.h"
#include "station/tick/journal.h"

#define FOR_EACH_FACTOR(index, station, set)                                                       \
    for (size_t index = 0; (index) < (station)->declared.factors; (index)++)                       \
        if ((set) >> (index)&1)

static const char *line_of(const struct station *station, const struct factor *factor, size_t level)
{
    return factor->kind == OF_LINES
               ? handle_numbered(&station->handles, (cell)factor->levels[level])->name
               : "";
}

void level_label(const struct station *station, const struct factor *factor, size_t level,
                 char label[SUBJECT_NAME_SIZE])
{
    if (factor->kind == OF_LINES)
        snprintf(label, SUBJECT_NAME_SIZE, "%s", line_of(station, factor, level));
    else
        parameter_format(factor->levels[level], label);
}

size_t level_of(const struct station *station, const struct factor *factor, size_t chamber)
{
    const struct factor *leader = &station->design.factors[factor->leader];
    int64_t level = leader->dealing == DEAL_COUNTERBALANCED ? leader->of_subject[chamber]
                    : leader->dealing == DEAL_BY_STAGE ? station->roster.members[chamber].stage - 1
                                                       : leader->level;
    return (size_t)MIN(MAX(level, 0), (int64_t)factor->count - 1);
}

/* ---- Values ---- */

static void send_value(struct station *station, struct value_record record, const char *name,
                       const char *text)
{
    if (!station->trial.job || is_skipping(station->trial.job))
        return;
    memcpy(record.name, name, strnlen(name, sizeof record.name - 1));
    memcpy(record.text, text, strnlen(text, sizeof record.text - 1));
    rig_record(station->rig, RECORD_TRIAL_VALUE, &record, sizeof record, false);
}

void record_value(struct station *station, chambers who, const char *name, double number,
                  const char *text)
{
    send_value(station, (struct value_record){.who = who, .number = number}, name, text);
}

static void record_factor(struct station *station, size_t index)
{
    struct open_trial *trial = &station->trial;
    const struct factor *factor = &station->design.factors[index];
    if (!trial->job || is_skipping(trial->job) || trial->recorded_factors >> index & 1)
        return;
    trial->recorded_factors |= 1U << index;
    FOR_EACH_CHAMBER (chamber, trial->who) {
        size_t level = level_of(station, factor, chamber);
        send_value(station,
                   (struct value_record){
                       .who = 1U << chamber, .is_factor = true, .number = factor->levels[level]},
                   factor->column, line_of(station, factor, level));
    }
    size_t level = level_of(station, factor, 0);
    if (station->design.factors[factor->leader].dealing < DEAL_COUNTERBALANCED)
        log_event(station, station->time, ALL_CHAMBERS, factor->column, factor->levels[level],
                  span_of(line_of(station, factor, level)));
}

void count_outcome(struct station *station, chambers who, const char *name)
{
    for (size_t i = 0; i < station->declared.outcomes; i++)
        FOR_EACH_CHAMBER (chamber, who)
            station->design.outcomes[i].counts[chamber] +=
                strcmp(station->design.outcomes[i].name, name) == 0;
}

/* ---- Dealing ---- */

static uint32_t crossed_leaders(const struct station *station, uint32_t factors)
{
    uint32_t leaders = 0;
    FOR_EACH_FACTOR (index, station, factors) {
        size_t leader = station->design.factors[index].leader;
        leaders |= (uint32_t)(station->design.factors[leader].dealing == DEAL_CROSSED) << leader;
    }
    return leaders;
}

size_t count_cells(const struct station *station, uint32_t factors)
{
    size_t cells = 1;
    uint32_t crossed = crossed_leaders(station, factors);
    FOR_EACH_FACTOR (index, station, crossed)
        cells = MIN(cells * station->design.factors[index].count, MOST_CELLS + 1);
    return cells;
}

/* Whether a cell has the levels that the protocol has already used, before its trial began. */
static bool agrees(const struct station *station, uint32_t crossed, size_t cell_number)
{
    FOR_EACH_FACTOR (index, station, crossed) {
        const struct factor *factor = &station->design.factors[index];
        if (factor->level != NO_LEVEL && (size_t)factor->level != cell_number % factor->count)
            return false;
        cell_number /= factor->count;
    }
    return true;
}

/* Subjects who take their trials in turn, through GIVE, each get whole series. */
static struct deck *deck_of(const struct job *job, struct deck decks[MOST_CHAMBERS])
{
    struct deck *deck = &decks[__builtin_ctz(job->chosen | 1U << (MOST_CHAMBERS - 1))];
    task_keep(job->task, deck, sizeof *deck);
    return deck;
}

static bool is_taken(const struct deck *deck, size_t card)
{
    return deck->taken[card / 64] >> card % 64 & 1;
}

/* Draws without replacement; if it can, a cell that agrees with the `crossed` factors' levels. */
static size_t draw(struct station *station, struct deck *deck, size_t size, uint32_t crossed)
{
    if (deck->dealt >= size)
        *deck = (struct deck){0};
    size_t choices = 0, card = 0;
    for (size_t i = 0; i < size; i++)
        choices += !is_taken(deck, i) && agrees(station, crossed, i);
    if (choices == 0)
        return draw(station, deck, size, 0);
    for (size_t left = random_below(&station->streams[STREAM_FACTORS], choices);; card++)
        if (!is_taken(deck, card) && agrees(station, crossed, card) && left-- == 0)
            break;
    deck->taken[card / 64] |= UINT64_C(1) << card % 64;
    deck->dealt++;
    return card;
}

static void deal_cell(struct job *job, struct crossing *crossing)
{
    struct station *station = job->station;
    uint32_t crossed = crossed_leaders(station, crossing->factors);
    size_t cells = count_cells(station, crossed);
    if (cells > MOST_CELLS)
        task_fail(job->task, "a trial can cross at most %d combinations of levels", MOST_CELLS);
    size_t cell_number = draw(station, deck_of(job, crossing->decks), cells, crossed);
    FOR_EACH_FACTOR (index, station, crossed) {
        struct factor *factor = &station->design.factors[index];
        if (factor->level == NO_LEVEL)
            factor->level = (int)(cell_number % factor->count);
        cell_number /= factor->count;
    }
}

void use_factor(struct job *job, size_t index)
{
    struct station *station = job->station;
    size_t leads = station->design.factors[index].leader;
    struct factor *leader = &station->design.factors[leads];
    struct deck *deck = deck_of(job, leader->decks);
    if (leader->level == NO_LEVEL && leader->dealing < DEAL_COUNTERBALANCED)
        leader->level =
            (int)(leader->dealing == DEAL_DRAWN
                      ? random_below(&station->streams[STREAM_FACTORS], leader->count)
                  : leader->dealing == DEAL_IN_TURN ? deck->dealt++ % leader->count
                                                    : draw(station, deck, leader->count, 0));
    record_factor(station, leads);
    record_factor(station, index);
}

void design_begin_trial(struct job *job, const char *type)
{
    struct station *station = job->station;
    struct design *design = &station->design;
    uint32_t used = 0;
    for (struct crossing *each = design->crossings;
         each < design->crossings + station->declared.crossings; each++) {
        if (strcmp(each->type, type) == 0) {
            deal_cell(job, each);
            used = each->factors;
        }
    }
    FOR_EACH_FACTOR (index, station, UINT32_MAX) {
        const struct factor *factor = &design->factors[index];
        if (used >> index & 1 || factor->level != NO_LEVEL ||
            factor->dealing == DEAL_COUNTERBALANCED)
            use_factor(job, index);
    }
    FOR_EACH_CHAMBER (chamber, station->declared.stages > 0 ? station->trial.who : 0)
        send_value(
            station,
            (struct value_record){.who = 1U << chamber,
                                  .is_factor = true,
                                  .number = (double)MAX(station->roster.members[chamber].stage, 1)},
            "stage", "");
}

void design_end_trial(struct station *station)
{
    FOR_EACH_FACTOR (index, station, UINT32_MAX)
        station->design.factors[index].level = NO_LEVEL;
}

void design_end_session(struct station *station)
{
    FOR_EACH_FACTOR (index, station, UINT32_MAX)
        if (station->design.factors[index].level != NO_LEVEL)
            notify(station->shared,
                   WARNING
                   "the factor %s was used with no trial to follow. It gets a new level only "
                   "with each trial, so use it within TRIAL: and ;TRIAL, or just before them.",
                   station->design.factors[index].column);
}

void design_begin_session(struct station *station)
{
    struct design *design = &station->design;
    design_end_trial(station);
    FOR_EACH_FACTOR (index, station, UINT32_MAX)
        memset(design->factors[index].decks, 0, sizeof design->factors[index].decks);
    for (size_t i = 0; i < station->declared.crossings; i++)
        memset(design->crossings[i].decks, 0, sizeof design->crossings[i].decks);
    for (size_t i = 0; i < station->declared.outcomes; i++)
        memset(design->outcomes[i].counts, 0, sizeof design->outcomes[i].counts);
}
