#include "support/names.h"

#include <search.h>
#include <stdarg.h>
#include <stdlib.h>

#include "support/array.h"

/* The tree holds pointers to `text`. */
struct name {
    size_t number;
    char text[];
};

static struct name *name_of(void *text)
{
    return (void *)((char *)text - offsetof(struct name, text));
}

static int compare(const void *a, const void *b)
{
    return strcmp(a, b);
}

size_t names_find(const struct names *names, const char *text)
{
    void **found = tfind(text, &names->tree, compare);
    return found ? name_of(*found)->number : NO_NAME;
}

size_t names_add(struct names *names, const char *text)
{
    size_t number = names_find(names, text);
    if (number != NO_NAME)
        return number;
    size_t size = strlen(text) + 1;
    struct name *name = allocate(1, sizeof *name + size);
    name->number = names->count;
    *APPEND(names->items, names->count) = memcpy(name->text, text, size);
    tsearch(name->text, &names->tree, compare);
    return name->number;
}

const char *names_keep(struct names *names, const char *text)
{
    size_t number = names_add(names, text);
    return names->items[number];
}

static void free_name(void *text)
{
    free(name_of(text));
}

void names_free(struct names *names)
{
    tdestroy(names->tree, free_name);
    free(names->items);
    *names = (struct names){0};
}

const char *names_key(struct buffer *key, ...)
{
    va_list parts;
    va_start(parts, key);
    buffer_clear(key);
    for (const char *part; (part = va_arg(parts, const char *));) {
        buffer_add_text(key, part);
        buffer_add_text(key, "\x1f");
    }
    va_end(parts);
    return buffer_text(key);
}

size_t names_add_as_new(struct names *names, struct buffer *name)
{
    size_t index = names->count;
    while (names_add(names, buffer_text(name)) != index)
        buffer_add_text(name, "_2");
    return index;
}

const char *names_list(const struct names *names, const char *none, struct buffer *text)
{
    for (size_t i = 0; i < names->count; i++)
        buffer_print(text, "%s%s", i ? ", " : "", names->items[i]);
    buffer_add_text(text, names->count ? "" : none);
    return buffer_text(text);
}
