#include "analysis/figures.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "support/array.h"

enum { USUAL_BINS = 40 };

static bool has_trace(const struct observation *seen)
{
    const struct trial *trial = seen->trial;
    return trial->signal.count > 1 && trial->signal.period_ms > 1e-6 &&
           trial->signal.period_ms < 1e9 &&
           fabs(trial->signal.first_ms - trial_zero_ms(trial)) < 1e12 &&
           seen->score->status != SCORE_NO_BASELINE;
}

size_t figures_condition(struct figures *figures, const struct summary_key *key)
{
    size_t index = names_add(&figures->condition_keys, condition_name(key, &figures->key));
    if (index == figures->condition_count) {
        struct summary_key *own = &APPEND(figures->conditions, figures->condition_count)->key;
        *own = *key;
        summary_key_keep(own, &figures->texts);
    }
    return index;
}

void figures_survey(struct figures *figures, const struct observation *seen)
{
    const struct trial *trial = seen->trial;
    summary_add(&figures->summary, &seen->key, seen->score, false);
    figures_condition(figures, &seen->key);
    figures->simulated |= seen->key.simulated;
    if (!has_trace(seen))
        return;
    double first = trial->signal.first_ms - trial_zero_ms(trial);
    double end = first + (double)(trial->signal.count - 1) * trial->signal.period_ms;
    bool is_first = figures->period_ms == 0;
    figures->first_ms = is_first ? first : fmin(figures->first_ms, first);
    figures->end_ms = is_first ? end : fmax(figures->end_ms, end);
    figures->period_ms =
        is_first ? trial->signal.period_ms : fmin(figures->period_ms, trial->signal.period_ms);
    figures->last_onset_ms =
        fmax(figures->last_onset_ms, fmin(seen->score->onset_ms - trial_zero_ms(trial),
                                          seen->score->status == SCORE_OK ? end : 0));
}

size_t figures_step(struct figures *figures, const struct summary_key *key)
{
    char name[64];
    snprintf(name, sizeof name, "%" PRId64 " %" PRId64, key->day, key->block);
    size_t step = names_add(&figures->step_keys, name);
    if (step == figures->steps)
        *APPEND(figures->step_list, figures->steps) =
            (struct curve_step){key->day, (double)(key->block ? key->block : key->day)};
    return step;
}

static int compare_steps(const void *a, const void *b)
{
    const struct summary_key *x = a, *y = b;
    return ORDER(x->day, y->day) ?: ORDER(x->block, y->block);
}

/* Steps and bins are whole numbers of sample periods, so that all get as many samples. */
void figures_settle(struct figures *figures)
{
    struct summary_key *keys = allocate(figures->summary.count, sizeof *keys);
    for (size_t i = 0; i < figures->summary.count; i++)
        keys[i] = figures->summary.tallies[i].key;
    qsort(keys, figures->summary.count, sizeof *keys, compare_steps);
    for (size_t i = 0; i < figures->summary.count; i++)
        figures_step(figures, &keys[i]);
    bool counted =
        figures->steps > 0 && keys[0].block && keys[0].day != keys[figures->summary.count - 1].day;
    for (size_t step = 0; counted && step < figures->steps; step++)
        figures->step_list[step].place = (double)step + 1;
    free(keys);
    double period = figures->period_ms, span = figures->end_ms - figures->first_ms;
    if (period == 0)
        return;
    figures->step_ms = period * fmax(1, ceil(span / period / MOST_POINTS));
    figures->points = (size_t)(span / figures->step_ms + 1e-6) + 1;
    figures->bin_ms = period * fmax(1, ceil(figures->last_onset_ms / period / USUAL_BINS));
    figures->bins = (size_t)(figures->last_onset_ms / figures->bin_ms + 1e-6) + 1;
}

static void note_time(double time, double *times, size_t *count)
{
    for (size_t i = 0; i < *count; i++)
        if (fabs(times[i] - time) < 5)
            return;
    if (isfinite(time) && *count < MOST_US_TIMES)
        times[(*count)++] = time;
}

static void note_us(struct us_times *us, const struct trial *trial)
{
    note_time(trial->us_ms - trial_zero_ms(trial), us->given, &us->given_count);
    if (isnan(trial->us_ms))
        note_time(trial->planned_us_ms - trial_zero_ms(trial), us->withheld, &us->withheld_count);
}

/* Between two samples, it is on the line through them. */
static double trace_at(const struct figures *figures, const struct observation *seen, size_t point)
{
    const struct trial *trial = seen->trial;
    double time = figures->first_ms + (double)point * figures->step_ms + trial_zero_ms(trial);
    double place = (time - trial->signal.first_ms) / trial->signal.period_ms + 1e-6;
    if (!(place >= 0 && place < (double)trial->signal.count))
        return NAN;
    size_t index = (size_t)place;
    double part = place - (double)index;
    return part < 1e-3 || index + 1 == trial->signal.count
               ? seen->trace[index]
               : seen->trace[index] + part * (seen->trace[index + 1] - seen->trace[index]);
}

static void add_to_mean(struct figures *figures, struct condition *condition,
                        const struct observation *seen)
{
    size_t step = figures_step(figures, &seen->key);
    if (figures->steps > MOST_MEAN_TRACES)
        return;
    if (!condition->traces)
        condition->traces = allocate(MOST_MEAN_TRACES * figures->points, sizeof *condition->traces);
    struct mean *means = condition->traces + step * figures->points;
    for (size_t point = 0; point < figures->points; point++) {
        double value = trace_at(figures, seen, point);
        means[point].sum += isfinite(value) ? value : 0;
        means[point].count += isfinite(value) != 0;
    }
}

static void add_onset(const struct figures *figures, struct condition *condition,
                      const struct observation *seen)
{
    double bin = (seen->score->onset_ms - trial_zero_ms(seen->trial)) / figures->bin_ms + 1e-6;
    if (!(bin >= 0 && bin < (double)figures->bins))
        return;
    if (!condition->cr_counts) {
        condition->cr_counts = allocate(figures->bins, sizeof *condition->cr_counts);
        condition->ur_counts = allocate(figures->bins, sizeof *condition->ur_counts);
    }
    bool is_cr = seen->score->measures[MEASURE_CR] == 1;
    (is_cr ? condition->cr_counts : condition->ur_counts)[(size_t)bin]++;
}

static void add_to_stack(struct figures *figures, const struct observation *seen)
{
    const char *key = names_key(&figures->key, seen->key.subject, seen->key.units, NULL);
    size_t index = names_find(&figures->stack_keys, key);
    if (figures->stacked == MOST_SINGLE_TRACES ||
        (index == NO_NAME && figures->stack_count == PLOT_MOST_PANELS)) {
        figures->left_out = true;
        return;
    }
    if (index == NO_NAME) {
        index = names_add(&figures->stack_keys, key);
        *APPEND(figures->stacks, figures->stack_count) =
            (struct trace_stack){.subject = names_keep(&figures->texts, seen->key.subject),
                                 .units = names_keep(&figures->texts, seen->key.units)};
    }
    struct trace_stack *stack = &figures->stacks[index];
    stack->points = array_grow(stack->points, stack->rows, figures->points * sizeof *stack->points);
    float *row = stack->points + stack->rows++ * figures->points;
    for (size_t point = 0; point < figures->points; point++)
        row[point] = has_trace(seen) ? (float)trace_at(figures, seen, point) : NAN;
    note_us(&stack->us, seen->trial);
    figures->stacked++;
}

static void add_to_average(struct figures *figures, size_t condition,
                           const struct observation *seen)
{
    condition_name(&seen->key, &figures->key);
    buffer_add_text(&figures->key, seen->key.subject);
    size_t index = names_add(&figures->trace_keys, figures->key.bytes);
    if (index == figures->trace_count)
        *APPEND(figures->traces, figures->trace_count) =
            (struct subject_trace){names_keep(&figures->texts, seen->key.subject), condition,
                                   allocate(figures->points, sizeof(struct scatter))};
    struct subject_trace *trace = &figures->traces[index];
    for (size_t point = 0; point < figures->points; point++)
        scatter_add(&trace->points[point], trace_at(figures, seen, point));
    note_us(&figures->conditions[condition].us, seen->trial);
    if (!figures->around)
        return;
    figures->left_out |= figures->row_count == MOST_SINGLE_TRACES ||
                         figures->tick_count + seen->tick_count > MOST_TICKS;
    if (figures->left_out)
        return;
    *APPEND(figures->rows, figures->row_count) =
        (struct raster_row){trace->subject, condition, figures->tick_count, seen->tick_count};
    for (size_t i = 0; i < seen->tick_count; i++)
        *APPEND(figures->ticks, figures->tick_count) = seen->ticks[i];
}

void figures_add(struct figures *figures, const struct observation *seen)
{
    if (figures->points == 0)
        return;
    if (!figures->averages)
        add_to_stack(figures, seen);
    size_t index = figures_condition(figures, &seen->key);
    if (!has_trace(seen) || !score_counts(seen->score))
        return;
    if (figures->averages)
        return add_to_average(figures, index, seen);
    if (index >= PLOT_MOST_PANELS)
        return;
    note_us(&figures->conditions[index].us, seen->trial);
    add_to_mean(figures, &figures->conditions[index], seen);
    add_onset(figures, &figures->conditions[index], seen);
}

bool figures_fit(const struct figures *figures, struct error *error)
{
    return figures->condition_count <= PLOT_MOST_PANELS ||
           FAIL(error,
                "%zu groups, types and levels are too many for one plot. Choose some with --group, "
                "--type or --where, or give --pool.",
                figures->condition_count);
}

void figures_free(struct figures *figures)
{
    for (size_t i = 0; i < figures->condition_count; i++) {
        free(figures->conditions[i].traces);
        free(figures->conditions[i].cr_counts);
        free(figures->conditions[i].ur_counts);
    }
    for (size_t i = 0; i < figures->stack_count; i++)
        free(figures->stacks[i].points);
    for (size_t i = 0; i < figures->trace_count; i++)
        free(figures->traces[i].points);
    free(figures->traces);
    free(figures->rows);
    free(figures->ticks);
    names_free(&figures->trace_keys);
    free(figures->conditions);
    free(figures->stacks);
    free(figures->step_list);
    summary_clear(&figures->summary);
    names_free(&figures->step_keys);
    names_free(&figures->condition_keys);
    names_free(&figures->stack_keys);
    names_free(&figures->texts);
    buffer_free(&figures->key);
}
