#include "words/station/things.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

/* Far from the small negative numbers that a slip leaves on the stack. */
enum { FIRST_HANDLE = -70000 };

static struct thing *add(struct things *things, const struct thing *contents)
{
    struct thing *thing = &things->items[things->count];
    *thing = *contents;
    thing->handle = FIRST_HANDLE - (cell)things->count++;
    return thing;
}

struct thing *thing_named(struct things *things, enum thing_kind kind, struct span name)
{
    for (struct thing *thing = things->items; thing < things->items + things->count; thing++)
        if (thing->kind == kind && name.length > 0 && strlen(thing->name) == name.length &&
            strncasecmp(thing->name, name.start, name.length) == 0)
            return thing;
    return NULL;
}

static void push_handle(struct task *task, void *thing)
{
    task_push(task, ((const struct thing *)thing)->handle);
}

static struct thing *thing_for(struct things *things, struct forth *forth, enum thing_kind kind,
                               const struct connection *at)
{
    static const struct c_word words[] = {
        [THING_OUTPUT] = {"", "( -- output )", "An output of this rig.", push_handle, 0},
        [THING_LEVEL] = {"", "( -- level )", "A D/A level of this rig.", push_handle, 0},
        [THING_SOURCE] = {"", "( -- input )", "An input of this rig.", push_handle, 0},
    };
    struct thing *thing = thing_named(things, kind, (struct span){at->name, strlen(at->name)});
    if (!thing) {
        thing = add(things, &(struct thing){.kind = kind, .word = words[kind]});
        thing->word.name = memcpy(thing->name, at->name, sizeof thing->name);
        forth_define(forth, "The lines of the rig", &thing->word, 1, thing);
    }
    return thing;
}

void things_install(struct things *things, struct forth *forth, const struct wiring *wiring,
                    size_t station)
{
    for (size_t i = 0; i < wiring->output_count; i++)
        if (wiring->outputs[i].at.station == station)
            line_put(&thing_for(things, forth, THING_OUTPUT, &wiring->outputs[i].at)->lines, i,
                     true);
    for (size_t i = 0; i < wiring->level_count; i++)
        if (wiring->levels[i].at.station == station)
            line_put(&thing_for(things, forth, THING_LEVEL, &wiring->levels[i].at)->lines, i, true);
    for (size_t i = 0; i < wiring->input_count; i++)
        if (wiring->inputs[i].at.station == station)
            line_put(
                &thing_for(things, forth, THING_SOURCE, &wiring->inputs[i].at)->edges[EDGE_MAKE], i,
                true);
}

const struct thing *thing_of(const struct things *things, cell handle)
{
    bool known = handle <= FIRST_HANDLE && handle > FIRST_HANDLE - (cell)things->count;
    return known ? &things->items[FIRST_HANDLE - handle] : NULL;
}

cell thing_intern(struct task *task, struct things *things, const struct thing *contents)
{
    for (struct thing *thing = things->items; thing < things->items + things->count; thing++)
        if (thing->kind == contents->kind &&
            memcmp(&thing->lines, &contents->lines, sizeof thing->lines) == 0 &&
            memcmp(thing->edges, contents->edges, sizeof thing->edges) == 0)
            return thing->handle;
    if (things->count == MOST_THINGS)
        task_fail(task, "there can be at most %d lines and links of lines", MOST_THINGS);
    return add(things, contents)->handle;
}

/* A link comes after its parts, so the first that has the edge is the narrowest. */
cell thing_with_edge(const struct things *things, enum edge_kind kind, size_t line)
{
    for (size_t i = 0; i < things->count; i++)
        if (line_is_on(&things->items[i].edges[kind], line))
            return things->items[i].handle;
    return 0;
}

const struct thing *pop_thing(struct task *task, const struct things *things, enum thing_kind kind)
{
    static const char *const kinds[] = {"an output", "a D/A level", "an input or a count-down"};
    cell handle = task_pop(task);
    const struct thing *thing = thing_of(things, handle);
    if (!thing)
        task_fail(task, "this needs %s, not the number %" PRId64, kinds[kind], handle);
    if (thing->kind != kind)
        task_fail(task, "this needs %s, but %s is %s", kinds[kind],
                  thing->name[0] ? thing->name : "that", kinds[thing->kind]);
    return thing;
}
