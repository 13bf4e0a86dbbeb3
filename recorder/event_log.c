#include "recorder/event_log.h"

#include <math.h>
#include <string.h>

static const char *subject_in(const struct event_log *log, int chamber)
{
    if (chamber == ALL_CHAMBERS && log->roster->count == 1)
        chamber = 0;
    bool occupied = chamber >= 0 && (size_t)chamber < log->roster->count;
    return occupied ? log->roster->members[chamber].name : "";
}

static void add(struct event_log *log, struct event event, int chamber)
{
    event.time -= log->origin;
    if (event.planned != NEVER)
        event.planned -= log->origin;
    event.subject = subject_in(log, chamber);
    log->add(log->context, &event);
}

static void add_edge(struct event_log *log, const struct edge_record *edge, const char *name,
                     int chamber)
{
    struct event event = {edge->time, edge->planned, "", name, edge->on, ""};
    if (edge->fate > EDGE_UNASKED) {
        event.name = edge->fate == EDGE_WITHHELD ? WITHHELD_EVENT : UNCONFIRMED_EVENT;
        event.value = NAN;
        event.text = name;
    }
    add(log, event, chamber);
    if (edge->fate == EDGE_UNASKED)
        add(log, (struct event){edge->time, NEVER, "", UNASKED_EVENT, NAN, name}, chamber);
}

static const struct connection *output_of(const struct event_log *log, size_t index)
{
    return &log->wiring->outputs[log->write[index].line].at;
}

static bool alike(const struct event_log *log, size_t a, size_t b)
{
    return log->write[a].on == log->write[b].on && log->write[a].planned == log->write[b].planned &&
           log->write[a].fate == log->write[b].fate &&
           strcmp(output_of(log, a)->name, output_of(log, b)->name) == 0;
}

static void add_write(struct event_log *log)
{
    chambers everyone = roster_everyone(log->roster);
    for (size_t i = 0; i < log->write_count; i++) {
        chambers switched = 0;
        size_t first = i;
        for (size_t j = log->write_count; j-- > 0;) {
            if (alike(log, i, j)) {
                switched |= served_by(output_of(log, j));
                first = j;
            }
        }
        const struct connection *at = output_of(log, i);
        if ((switched & everyone) != everyone)
            add_edge(log, &log->write[i], at->name, at->chamber);
        else if (i == first)
            add_edge(log, &log->write[i], at->name, ALL_CHAMBERS);
    }
    log->write_count = 0;
}

void event_log_add(struct event_log *log, const struct record *record)
{
    const struct edge_record *edge = (const void *)record->body;
    if (record->kind == RECORD_OUTPUT) {
        log->write[log->write_count++] = *edge;
        if (edge->last || log->write_count == MOST_LINES)
            add_write(log);

    } else if (record->kind == RECORD_INPUT) {
        const struct connection *at = &log->wiring->inputs[edge->line].at;
        /* An empty chamber's has no subject to go under, and would count for all of them. */
        if (served_by(at) & roster_everyone(log->roster))
            add_edge(log, edge, at->name, at->chamber);
    } else if (record->kind == RECORD_LEVEL) {
        const struct level_record *level = (const void *)record->body;
        const struct connection *at = &log->wiring->levels[level->level].at;
        add(log, (struct event){level->time, level->planned, "", at->name, level->volts, ""},
            at->chamber);
    } else if (record->kind == RECORD_EVENT) {
        const struct event_record *e = (const void *)record->body;
        add(log, (struct event){e->time, e->planned, "", e->name, e->value, e->text}, e->chamber);
    }
}
