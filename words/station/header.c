/* What a library is told of how a session was run: subjects, parameters, sources and commands. */
#include <string.h>

#include "words/scorer.h"
#include "words/station/state.h"

static bool add_to_backlog(void *backlog, const struct detail *detail)
{
    backlog_detail(backlog, detail);
    return true;
}

/* FIRST's own vocabularies go with its version, and are not kept. Returns how many there are. */
static size_t visit_sources(struct station *station, size_t index, detail_visitor *visit,
                            void *context)
{
    struct buffer text = {0};
    for (const struct source_file *file; (file = forth_source(station->forth, index)); index++) {
        if (file->bundled && strncmp(file->name, "protocols/", strlen("protocols/")) != 0)
            continue;
        buffer_clear(&text);
        buffer_add(&text, file->text.start, file->text.length);
        visit(context, &(struct detail){DETAIL_SOURCE, file->name, text.bytes});
    }
    buffer_free(&text);
    return index;
}

void note_new_sources(struct station *station)
{
    pthread_mutex_lock(&station->status_lock);
    station->sources_stored =
        visit_sources(station, station->sources_stored, add_to_backlog, &station->late_sources);
    pthread_mutex_unlock(&station->status_lock);
}

static void visit_parameters(enum detail_kind kind, const struct parameters *parameters,
                             detail_visitor *visit, void *context)
{
    for (const struct parameter *p = parameters->items; p < parameters->items + parameters->count;
         p++) {
        char value[PARAMETER_TEXT_SIZE];
        parameter_format(parameter_value(parameters, p), value);
        if (kind == DETAIL_PARAMETER || p->was_set)
            visit(context, &(struct detail){kind, p->name, value});
    }
}

void describe_start(struct station *station, detail_visitor *visit, void *context)
{
    struct scorer *scorer = station->scoring.scorer;
    visit_parameters(DETAIL_PARAMETER, &station->parameters, visit, context);
    visit_parameters(DETAIL_RULE_PARAMETER, scorer_parameters(scorer), visit, context);
    if (scorer_source(scorer))
        visit(context, &(struct detail){DETAIL_RULE, station->scoring.rule, scorer_source(scorer)});
    visit(context, &(struct detail){DETAIL_RIG, station->wiring->source,
                                    buffer_text(&station->lab->source)});
    station->sources_stored = visit_sources(station, 0, visit, context);

    struct buffer commands = {0};
    buffer_print(&commands, "V %d\n", REVISION_LATEST);
    for (size_t i = 0; i < station->plan.settings.count; i++)
        buffer_print(&commands, "S %s\n", station->plan.settings.items[i]);
    buffer_add(&commands, station->transcript.bytes, station->transcript.length);
    visit(context, &(struct detail){DETAIL_REPLAY, REPLAY_COMMANDS, commands.bytes});
    buffer_free(&commands);
}

struct backlog make_header(struct station *station)
{
    struct backlog header = {0};
    for (size_t i = 0; i < station->roster.count; i++) {
        const struct member *m = &station->roster.members[i];
        backlog_subject(&header, &(struct subject){m->name, m->group, m->day, m->weight_g});
    }
    buffer_clear(&station->late_sources.items);
    describe_start(station, add_to_backlog, &header);
    return header;
}
