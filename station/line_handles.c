#include "station/line_handles.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

/* Far from the small negative numbers that a slip leaves on the stack. */
enum { FIRST_HANDLE = -70000 };

static struct line_handle *add(struct line_handles *handles, const struct line_handle *contents)
{
    struct line_handle *handle = &handles->items[handles->count];
    *handle = *contents;
    handle->number = FIRST_HANDLE - (cell)handles->count++;
    return handle;
}

struct line_handle *handle_named(struct line_handles *handles, enum handle_kind kind,
                                 struct span name)
{
    for (struct line_handle *handle = handles->items; handle < handles->items + handles->count;
         handle++)
        if (handle->kind == kind && name.length > 0 && strlen(handle->name) == name.length &&
            strncasecmp(handle->name, name.start, name.length) == 0)
            return handle;
    return NULL;
}

static void push_handle(struct task *task, void *handle)
{
    task_push(task, ((const struct line_handle *)handle)->number);
}

static struct line_handle *handle_for(struct line_handles *handles, struct forth *forth,
                                      enum handle_kind kind, const struct connection *at)
{
    static const struct c_word words[] = {
        [HANDLE_OUTPUT] = {"", "( -- output )", "An output of this rig.", push_handle,
                           WORD_FORESEEN},
        [HANDLE_LEVEL] = {"", "( -- level )", "A D/A level of this rig.", push_handle,
                          WORD_FORESEEN},
        [HANDLE_SOURCE] = {"", "( -- input )", "An input of this rig.", push_handle, WORD_FORESEEN},
    };
    struct line_handle *handle = handle_named(handles, kind, span_of(at->name));
    if (!handle) {
        handle = add(handles, &(struct line_handle){.kind = kind, .word = words[kind]});
        handle->word.name = memcpy(handle->name, at->name, sizeof handle->name);
        forth_define(forth, "The lines of the rig", &handle->word, 1, handle);
        forth_mark_latest(forth, kind == HANDLE_SOURCE ? MARK_OPERANT : 0);
    }
    return handle;
}

void handles_install(struct line_handles *handles, struct forth *forth, const struct wiring *wiring,
                     size_t station)
{
    for (size_t i = 0; i < wiring->output_count; i++)
        if (wiring->outputs[i].at.station == station)
            line_put(&handle_for(handles, forth, HANDLE_OUTPUT, &wiring->outputs[i].at)->lines, i,
                     true);
    for (size_t i = 0; i < wiring->level_count; i++)
        if (wiring->levels[i].at.station == station)
            line_put(&handle_for(handles, forth, HANDLE_LEVEL, &wiring->levels[i].at)->lines, i,
                     true);
    for (size_t i = 0; i < wiring->input_count; i++)
        if (wiring->inputs[i].at.station == station)
            line_put(
                &handle_for(handles, forth, HANDLE_SOURCE, &wiring->inputs[i].at)->edges[EDGE_MAKE],
                i, true);
}

const struct line_handle *handle_numbered(const struct line_handles *handles, cell number)
{
    bool known = number <= FIRST_HANDLE && number > FIRST_HANDLE - (cell)handles->count;
    return known ? &handles->items[FIRST_HANDLE - number] : NULL;
}

cell handle_intern(struct task *task, struct line_handles *handles,
                   const struct line_handle *contents)
{
    for (struct line_handle *handle = handles->items; handle < handles->items + handles->count;
         handle++)
        if (handle->kind == contents->kind &&
            memcmp(&handle->lines, &contents->lines, sizeof handle->lines) == 0 &&
            memcmp(handle->edges, contents->edges, sizeof handle->edges) == 0)
            return handle->number;
    if (handles->count == MOST_HANDLES)
        task_fail(task, "there can be at most %d lines and links of lines", MOST_HANDLES);
    return add(handles, contents)->number;
}

/* A link comes after its parts, so the first that has the edge is the narrowest. */
cell handle_with_edge(const struct line_handles *handles, enum edge_kind kind, size_t line)
{
    for (size_t i = 0; i < handles->count; i++)
        if (line_is_on(&handles->items[i].edges[kind], line))
            return handles->items[i].number;
    return 0;
}

const struct line_handle *pop_handle(struct task *task, const struct line_handles *handles,
                                     enum handle_kind kind)
{
    static const char *const kinds[] = {"an output", "a D/A level", "an input or a count-down"};
    cell number = task_pop(task);
    const struct line_handle *handle = handle_numbered(handles, number);
    if (!handle)
        task_fail(task, "this needs %s, not the number %" PRId64, kinds[kind], number);
    if (handle->kind != kind)
        task_fail(task, "this needs %s, but %s is %s", kinds[kind],
                  handle->name[0] ? handle->name : "that", kinds[handle->kind]);
    return handle;
}
