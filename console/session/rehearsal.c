#include "console/session/rehearsal.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "support/duration.h"
#include "support/memory.h"

static void tell_warnings(void *context, const char *text)
{
    (void)context;
    if (strncmp(text, WARNING, strlen(WARNING)) == 0)
        fputs(text, stderr);
}

static void ignore_bytes(void *context, const char *bytes, size_t length)
{
    (void)context, (void)bytes, (void)length;
}

static void keep_complaint(void *context, const char *text)
{
    struct error *complaint = context;
    if (!complaint->text[0])
        error_set(complaint, "%s", text);
}

struct audience silent_audience(struct error *complaint)
{
    return (struct audience){.context = complaint,
                             .print = ignore_bytes,
                             .tell = tell_warnings,
                             .complain = keep_complaint};
}

/* ---- Taking stock, on the recorder's thread ---- */

static const struct output_line *output_named(const struct wiring *wiring, const char *name)
{
    for (size_t i = 0; i < wiring->output_count; i++)
        if (strcmp(wiring->outputs[i].at.name, name) == 0)
            return &wiring->outputs[i];
    return NULL;
}

static void add_us(struct rehearsal *rehearsal, const struct output_line *line,
                   const struct event *event)
{
    size_t index = 0;
    while (index < rehearsal->us_count &&
           strcmp(rehearsal->us_totals[index].name, event->name) != 0)
        index++;
    if (index == MOST_US_NAMES)
        return;
    struct us_total *total = &rehearsal->us_totals[index];
    rehearsal->us_count += index == rehearsal->us_count;
    total->name = line->at.name;
    for (size_t i = 0; i < rehearsal->roster.count; i++) {
        if (event->subject[0] && strcmp(event->subject, rehearsal->roster.members[i].name) != 0)
            continue;
        if ((event->value != 0) != line->safe_on) {
            total->subjects[i].count++;
            total->subjects[i].since = event->time;
        } else if (total->subjects[i].count > 0) {
            total->subjects[i].time += event->time - total->subjects[i].since;
        }
    }
}

/* Times are the session's until the trial is over. Lines of one name make one span. */
static void add_edge(struct trial_type *trial, const struct event *event)
{
    struct stimulus *open = NULL;
    for (struct stimulus *span = trial->spans; span < trial->spans + trial->span_count; span++)
        if (isnan(span->off_ms) && strcmp(span->line, event->name) == 0)
            open = span;
    if (open && event->value == 0) {
        open->off_ms = to_ms(event->time);
    } else if (!open && event->value != 0 && trial->span_count < MOST_SPANS) {
        open = &trial->spans[trial->span_count++];
        *open = (struct stimulus){.on_ms = to_ms(event->time), .off_ms = NAN};
        snprintf(open->line, sizeof open->line, "%s", event->name);
    }
}

static void take_event(void *context, const struct event *event)
{
    struct rehearsal *rehearsal = context;
    const struct output_line *line = output_named(&rehearsal->lab->wiring, event->name);
    rehearsal->length = event->time;
    rehearsal->reinforcers += strcmp(event->name, "reinforcer") == 0;
    if (strcmp(event->name, "trial") == 0) {
        rehearsal->last_trial = (int64_t)event->value;
        rehearsal->current.span_count = 0;
    }
    /* A feeder that runs beside the trials is no part of them. */
    if (line && (line->role != ROLE_NONE || rehearsal->reinforcers == 0))
        add_edge(&rehearsal->current, event);
    if (line && line->role == ROLE_US)
        add_us(rehearsal, line, event);
}

static void take_trial(void *context, const struct trial *const trials[MOST_CHAMBERS])
{
    struct rehearsal *rehearsal = context;
    const struct trial *trial = NULL;
    for (size_t chamber = 0; chamber < MOST_CHAMBERS && !trial; chamber++)
        trial = trials[chamber];
    size_t index = 0;
    while (trial && index < rehearsal->type_count &&
           strcmp(rehearsal->types[index].name, trial->type) != 0)
        index++;
    if (!trial || index == MOST_TRIAL_TYPES)
        return;
    struct trial_type *type = &rehearsal->types[index];
    if (index == rehearsal->type_count) {
        rehearsal->type_count++;
        *type = rehearsal->current;
        snprintf(type->name, sizeof type->name, "%s", trial->type);
        type->first_ms = trial->first_ms;
        type->end_ms = trial->first_ms + trial->period_ms * (double)trial->count;
        for (size_t i = 0; i < type->span_count; i++) {
            type->spans[i].on_ms -= trial->origin_ms;
            type->spans[i].off_ms -= trial->origin_ms;
        }
    }
    type->count++;
}

/* ---- Running ---- */

struct rehearsal *rehearsal_open(const struct lab *lab)
{
    struct rehearsal *rehearsal = allocate(1, sizeof *rehearsal);
    rehearsal->lab = lab_imitate(&lab->wiring);
    return rehearsal;
}

static void close_station(struct rehearsal *rehearsal)
{
    if (!rehearsal->station)
        return;
    station_finish(rehearsal->station);
    lab_stop(rehearsal->lab);
    station_close(rehearsal->station);
    rehearsal->station = NULL;
}

void rehearsal_close(struct rehearsal *rehearsal)
{
    close_station(rehearsal);
    lab_close(rehearsal->lab);
    free(rehearsal);
}

static bool carry_out(struct rehearsal *rehearsal, const struct order *order, struct error *error)
{
    if (station_do(rehearsal->station, order))
        return true;
    *error = rehearsal->complaint;
    return false;
}

static bool open_station(struct rehearsal *rehearsal, struct plan *plan, struct error *error)
{
    if (rehearsal->station) {
        close_station(rehearsal);
        lab_next_day(rehearsal->lab);
        plan->roster = rehearsal->roster;
        for (size_t i = 0; i < plan->roster.count; i++)
            plan->roster.members[i].day++;
        *rehearsal = (struct rehearsal){.lab = rehearsal->lab};
    } else if (!lab_open(rehearsal->lab, plan->seed, true, error)) {
        return false;
    }
    const struct audience audience = silent_audience(&rehearsal->complaint);
    rehearsal->station = station_open(rehearsal->lab, plan, &audience, error);
    return rehearsal->station;
}

bool rehearsal_load(struct rehearsal *rehearsal, const struct protocol *protocol,
                    const struct plan *plan, struct error *error)
{
    struct plan own = *plan;
    own.purpose = PURPOSE_REHEARSAL;
    own.protocol = protocol->name;
    own.observer = (struct observer){rehearsal, take_event, take_trial};
    if (!open_station(rehearsal, &own, error) || !carry_out(rehearsal, &protocol->load, error) ||
        !protocol_is_ready(protocol, rehearsal->station, error))
        return false;
    rehearsal->roster = *station_roster(rehearsal->station);
    rehearsal->parameters = *station_parameters(rehearsal->station);
    for (size_t i = 0; i < rehearsal->parameters.count; i++)
        rehearsal->values[i] =
            parameter_value(&rehearsal->parameters, &rehearsal->parameters.items[i]);
    return true;
}

static bool is_balanced(struct rehearsal *rehearsal, const struct protocol *protocol,
                        const char *when, struct error *error)
{
    const struct task *task = station_task(rehearsal->station);
    char stacks[128];
    task_format_stacks(task, stacks, sizeof stacks);
    return task_depth(task) + task_float_depth(task) == 0 ||
           FAIL(error, "%s: the stack is unbalanced: %s leaves %s", protocol->load.text, when,
                stacks);
}

bool rehearsal_run(struct rehearsal *rehearsal, const struct protocol *protocol,
                   struct error *error)
{
    return is_balanced(rehearsal, protocol, "loading the file", error) &&
           carry_out(rehearsal, &protocol->run, error) &&
           protocol_had_session(protocol, rehearsal->station, error) &&
           is_balanced(rehearsal, protocol, "RUN", error) &&
           (rehearsal->length > 0 ||
            FAIL(error, "%s: the session ends as soon as it begins. Does it lack UNTIL-DONE?",
                 protocol->load.text));
}

/* ---- The account ---- */

static void print_type(FILE *file, const struct trial_type *type)
{
    fprintf(file, "  %-12s %5" PRId64 "  ", type->name, type->count);
    for (const struct stimulus *span = type->spans; span < type->spans + type->span_count; span++)
        fprintf(file, "%s%s %g-%g", span == type->spans ? "" : ", ", span->line, span->on_ms,
                span->off_ms);
    fputs(type->span_count > 0 ? " ms\n" : "no stimulus\n", file);
}

void print_rehearsal(FILE *file, const struct rehearsal *rehearsal)
{
    if (rehearsal->last_trial > 0)
        fprintf(file, "Trials: %" PRId64 "\n", rehearsal->last_trial);
    for (size_t i = 0; i < rehearsal->type_count; i++)
        print_type(file, &rehearsal->types[i]);
    if (rehearsal->reinforcers > 0)
        fprintf(file, "Reinforcers, for a simulated subject: %" PRId64 "\n",
                rehearsal->reinforcers);
    fprintf(file, "Length: %s\nSubjects:\n", duration(rehearsal->length).text);
    for (size_t i = 0; i < rehearsal->roster.count; i++) {
        const struct member *member = &rehearsal->roster.members[i];
        fprintf(file, "  %-12s day %" PRId64, member->name, member->day);
        if (member->group[0])
            fprintf(file, ", group %s", member->group);
        if (!isnan(member->weight_g))
            fprintf(file, ", %g g", member->weight_g);
        for (size_t us = 0; us < rehearsal->us_count; us++) {
            const struct us_total *total = &rehearsal->us_totals[us];
            fprintf(file, "; %s %" PRId64 " times, %.10g ms in all", total->name,
                    total->subjects[i].count, to_ms(total->subjects[i].time));
        }
        fputs(rehearsal->us_count > 0 ? "\n" : "; no shock or other US\n", file);
    }
}
