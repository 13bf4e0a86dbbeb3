/* What a library is told of how a session was run: subjects, parameters, sources and commands. */
#include <string.h>

#include "words/scorer.h"
#include "words/station/state.h"

static void add_detail(struct backlog *header, enum detail_kind kind, const char *name,
                       struct span text)
{
    struct buffer copy = {0};
    buffer_add(&copy, text.start, text.length);
    backlog_detail(header, &(struct detail){kind, name, copy.bytes});
    buffer_free(&copy);
}

/* FIRST's own vocabularies go with its version, and are not kept. */
static void add_sources(struct station *station, struct backlog *backlog)
{
    for (const struct source_file *file;
         (file = forth_source(station->forth, station->sources_stored)); station->sources_stored++)
        if (!file->bundled || strncmp(file->name, "protocols/", strlen("protocols/")) == 0)
            add_detail(backlog, DETAIL_SOURCE, file->name, file->text);
}

void note_new_sources(struct station *station)
{
    pthread_mutex_lock(&station->status_lock);
    add_sources(station, &station->late_sources);
    pthread_mutex_unlock(&station->status_lock);
}

static void add_parameters(struct backlog *header, enum detail_kind kind,
                           const struct parameters *parameters)
{
    for (const struct parameter *p = parameters->items; p < parameters->items + parameters->count;
         p++) {
        char value[PARAMETER_TEXT_SIZE];
        parameter_format(parameter_value(parameters, p), value);
        if (kind == DETAIL_PARAMETER || p->was_set)
            backlog_detail(header, &(struct detail){kind, p->name, value});
    }
}

static void add_commands(const struct station *station, struct backlog *header)
{
    struct buffer commands = {0};
    for (size_t i = 0; i < station->plan.settings.count; i++)
        buffer_print(&commands, "S %s\n", station->plan.settings.items[i]);
    buffer_add(&commands, station->transcript.bytes, station->transcript.length);
    backlog_detail(header, &(struct detail){DETAIL_REPLAY, REPLAY_COMMANDS, commands.bytes});
    buffer_free(&commands);
}

struct backlog make_header(struct station *station)
{
    struct backlog header = {0};
    struct scorer *scorer = station->scoring.scorer;
    for (size_t i = 0; i < station->roster.count; i++) {
        const struct member *m = &station->roster.members[i];
        backlog_subject(&header, &(struct subject){m->name, m->group, m->day, m->weight_g});
    }
    add_parameters(&header, DETAIL_PARAMETER, &station->parameters);
    add_parameters(&header, DETAIL_RULE_PARAMETER, scorer_parameters(scorer));
    if (scorer_source(scorer))
        backlog_detail(&header,
                       &(struct detail){DETAIL_RULE, station->scoring.rule, scorer_source(scorer)});
    backlog_detail(&header, &(struct detail){DETAIL_RIG, station->wiring->source,
                                             buffer_text(&station->lab->source)});
    station->sources_stored = 0;
    buffer_clear(&station->late_sources.items);
    add_sources(station, &header);
    add_commands(station, &header);
    return header;
}
