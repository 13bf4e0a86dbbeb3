#include "console/session/account.h"

#include <inttypes.h>
#include <string.h>

#include "support/duration.h"

/* ---- Taking stock, on the recorder's thread ---- */

static const struct output_line *output_named(const struct wiring *wiring, const char *name)
{
    for (size_t i = 0; i < wiring->output_count; i++)
        if (strcmp(wiring->outputs[i].at.name, name) == 0)
            return &wiring->outputs[i];
    return NULL;
}

static void add_us(struct account *account, const struct output_line *line,
                   const struct event *event)
{
    size_t index = 0;
    while (index < account->us_count && strcmp(account->us_totals[index].name, event->name) != 0)
        index++;
    if (index == MOST_US_NAMES)
        return;
    struct us_total *total = &account->us_totals[index];
    account->us_count += index == account->us_count;
    total->name = line->at.name;
    for (size_t i = 0; i < account->roster.count; i++) {
        if (event->subject[0] && strcmp(event->subject, account->roster.members[i].name) != 0)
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
    struct account *account = context;
    const struct output_line *line = output_named(account->wiring, event->name);
    account->length = event->time;
    account->reinforcers += strcmp(event->name, "reinforcer") == 0;
    if (strcmp(event->name, "trial") == 0) {
        account->last_trial = (int64_t)event->value;
        account->current.span_count = 0;
    }
    /* A feeder that runs beside the trials is no part of them. */
    if (line && (line->role != ROLE_NONE || account->reinforcers == 0))
        add_edge(&account->current, event);
    if (line && line->role == ROLE_US)
        add_us(account, line, event);
}

static void take_trial(void *context, const struct trial *const trials[MOST_CHAMBERS])
{
    struct account *account = context;
    const struct trial *trial = NULL;
    for (size_t chamber = 0; chamber < MOST_CHAMBERS && !trial; chamber++)
        trial = trials[chamber];
    size_t index = 0;
    while (trial && index < account->type_count &&
           strcmp(account->types[index].name, trial->type) != 0)
        index++;
    if (!trial || index == MOST_TRIAL_TYPES)
        return;
    struct trial_type *type = &account->types[index];
    if (index == account->type_count) {
        account->type_count++;
        *type = account->current;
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

struct observer account_observer(struct account *account)
{
    return (struct observer){account, take_event, take_trial};
}

void account_start(struct account *account, const struct wiring *wiring, size_t station,
                   const struct roster *roster, const struct parameters *parameters)
{
    *account = (struct account){
        .wiring = wiring, .station = station, .roster = *roster, .parameters = *parameters};
    for (size_t i = 0; i < parameters->count; i++)
        account->values[i] = parameter_value(parameters, &parameters->items[i]);
}

void account_warn(const struct account *account, struct buffer *lines)
{
    (void)account, (void)lines;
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

void account_print(FILE *file, const struct account *account)
{
    if (account->last_trial > 0)
        fprintf(file, "Trials: %" PRId64 "\n", account->last_trial);
    for (size_t i = 0; i < account->type_count; i++)
        print_type(file, &account->types[i]);
    if (account->reinforcers > 0)
        fprintf(file, "Reinforcers, for a simulated subject: %" PRId64 "\n", account->reinforcers);
    fprintf(file, "Length: %s\nSubjects:\n", duration(account->length).text);
    for (size_t i = 0; i < account->roster.count; i++) {
        const struct member *member = &account->roster.members[i];
        fprintf(file, "  %-12s day %" PRId64, member->name, member->day);
        if (member->group[0])
            fprintf(file, ", group %s", member->group);
        if (!isnan(member->weight_g))
            fprintf(file, ", %g g", member->weight_g);
        for (size_t us = 0; us < account->us_count; us++) {
            const struct us_total *total = &account->us_totals[us];
            fprintf(file, "; %s %" PRId64 " times, %.10g ms in all", total->name,
                    total->subjects[i].count, to_ms(total->subjects[i].time));
        }
        fputs(account->us_count > 0 ? "\n" : "; no shock or other US\n", file);
    }
}
