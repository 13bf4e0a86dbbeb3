#include "station/script.h"

#include <stdlib.h>
#include <string.h>

#include "recorder/pairs.h"

bool script_take_detail(void *context, const struct detail *detail)
{
    struct script *script = context;
    if (detail->kind == DETAIL_SOURCE)
        pairs_add(&script->sources, detail->name, detail->text);
    if (detail->kind == DETAIL_PARAMETER)
        pairs_add(&script->parameters, detail->name, detail->text);
    if (detail->kind == DETAIL_REPLAY && strcmp(detail->name, REPLAY_COMMANDS) == 0)
        buffer_add_text(&script->commands, detail->text);
    return true;
}

bool script_read(struct script *script, struct settings *settings, struct error *error)
{
    char *rest = script->commands.bytes;
    script->revision = REVISION_FIRST;
    for (char *line; (line = strsep(&rest, "\n")) && line[0] && line[1] == ' ';) {
        const struct order order = {(enum order_kind)line[0], line + 2, "console", 0};
        if (line[0] == ORDER_LINE || line[0] == ORDER_FILE || line[0] == ORDER_BUNDLED)
            buffer_add(&script->orders, &order, sizeof order);
        else if (line[0] == 'V')
            script->revision = (enum revision)strtol(line + 2, NULL, 10);
        else if (line[0] == 'S' && !settings_add(settings, line + 2, error))
            return false;
    }
    return script->orders.length > 0 || FAIL(error, "it does not say how it was started");
}

/* What goes wrong in the orders before the last also went wrong at the time. */
void script_play(struct script *script, struct station *station)
{
    const struct order *orders = (const void *)script->orders.bytes;
    for (size_t i = 0, count = script->orders.length / sizeof *orders; i < count; i++) {
        script->at_last_order = i + 1 == count;
        station_do(station, &orders[i]);
    }
    station_wait(station);
}

void script_free(struct script *script)
{
    struct buffer *buffers[] = {&script->commands, &script->sources, &script->parameters,
                                &script->changes, &script->orders};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}

void visit_sources(struct forth *forth, size_t *next, detail_visitor *visit, void *context)
{
    struct buffer text = {0};
    for (const struct source_file *file; (file = forth_source(forth, *next)); ++*next) {
        if (file->bundled && strncmp(file->name, "protocols/", strlen("protocols/")) != 0)
            continue;
        buffer_clear(&text);
        buffer_add(&text, file->text.start, file->text.length);
        visit(context, &(struct detail){DETAIL_SOURCE, file->name, text.bytes});
    }
    buffer_free(&text);
}
