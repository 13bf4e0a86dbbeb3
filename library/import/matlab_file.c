#include "library/import/matlab_file.h"

#include <stdlib.h>
#include <strings.h>
#include <sys/mman.h>
#include <unistd.h>

#include "library/import/converter.h"
#include "support/array.h"
#include "support/number.h"

static const void *take(const struct matlab_file *file, size_t *at, uint64_t size)
{
    if (size > file->size - *at)
        return NULL;
    *at += size;
    return (const char *)file->bytes + *at - size;
}

static bool list_variables(struct matlab_file *file)
{
    for (size_t at = 0; at < file->size;) {
        const struct matlab_head *head = take(file, &at, sizeof *head);
        if (!head || head->count > file->size || head->name[MATLAB_LONGEST_NAME - 1])
            return false;
        struct matlab_variable *variable = APPEND(file->variables, file->count);
        *variable = (struct matlab_variable){
            is_utf8(head->name, strlen(head->name)) ? head->name : "?",
            (enum matlab_kind)head->kind, head->count, allocate(head->count + 1, sizeof(void *))};
        for (size_t i = 0; i < head->count; i++) {
            const struct matlab_item *item = variable->items[i] = take(file, &at, sizeof *item);
            if (!item || item->rows > file->size || item->columns > file->size ||
                !take(file, &at, item->rows * item->columns * sizeof(double)))
                return false;
        }
    }
    return true;
}

bool matlab_open(struct matlab_file *file, struct input_file *input)
{
    static const struct module module = {"matlab", "MATLAB files need matio", "libmatio-dev"};
    *file = (struct matlab_file){0};
    int original = input_file_unpack(input),
        plain =
            original < 0 ? -1 : convert_file(input->import, &module, input->path, original, NULL);
    if (original >= 0)
        close(original);
    if (plain < 0)
        return false;
    off_t size = lseek(plain, 0, SEEK_END);
    void *bytes = size > 0 ? mmap(NULL, (size_t)size, PROT_READ, MAP_SHARED, plain, 0) : MAP_FAILED;
    close(plain);
    if (bytes == MAP_FAILED)
        return import_fail(input->import, "%s",
                           size > 0 ? memory_shortage().text : "it has no variables");
    *file = (struct matlab_file){.bytes = bytes, .size = (size_t)size};
    return list_variables(file) || import_fail(input->import, "the file is damaged");
}

void matlab_close(struct matlab_file *file)
{
    for (size_t i = 0; i < file->count; i++)
        free(file->variables[i].items);
    free(file->variables);
    if (file->bytes)
        munmap(file->bytes, file->size);
}

const char *matlab_field(const struct matlab_variable *variable)
{
    const char *dot = strrchr(variable->name, '.');
    return dot ? dot + 1 : variable->name;
}

const struct matlab_variable *matlab_find(const struct matlab_file *file, const char *name)
{
    const struct matlab_variable *found = NULL;
    size_t count = 0;
    for (const struct matlab_variable *each = file->variables; each < file->variables + file->count;
         each++) {
        if (strcmp(each->name, name) == 0)
            return each;
        if (strcasecmp(each->name, name) == 0 || strcasecmp(matlab_field(each), name) == 0) {
            found = each;
            count++;
        }
    }
    return count == 1 ? found : NULL;
}

const char *matlab_shape(const struct matlab_variable *variable, struct buffer *text)
{
    if (variable->kind == MATLAB_UNREAD)
        buffer_add_text(text,
                        "empty, or of a kind that is not read, such as a table or a 3-D array");
    else if (variable->kind == MATLAB_TEXTS)
        buffer_print(text, variable->count == 1 ? "a text" : "%zu texts", variable->count);
    else if (variable->count == 1)
        buffer_print(text, "%zu x %zu", (size_t)variable->items[0]->rows,
                     (size_t)variable->items[0]->columns);
    else
        buffer_print(text, "%zu of %zu x %zu", variable->count, (size_t)variable->items[0]->rows,
                     (size_t)variable->items[0]->columns);
    return text->bytes;
}

const char *matlab_list(const struct matlab_file *file, struct buffer *text)
{
    for (const struct matlab_variable *each = file->variables;
         each < file->variables + file->count && text->length < 600; each++) {
        if (each->kind == MATLAB_NUMBERS && each->items[0]->rows * each->items[0]->columns > 1) {
            buffer_print(text, "%s%s (", text->length ? ", " : "", each->name);
            matlab_shape(each, text);
            buffer_add_text(text, ")");
        }
    }
    return text->length ? text->bytes : "none of numbers";
}

size_t series_count(struct matlab_series series)
{
    const struct matlab_variable *variable = series.variable;
    return variable->count > 1 ? variable->count
           : series.by_columns ? variable->items[0]->columns
                               : variable->items[0]->rows;
}

size_t series_length(struct matlab_series series, size_t which)
{
    const struct matlab_variable *variable = series.variable;
    const struct matlab_item *item = variable->items[variable->count > 1 ? which : 0];
    return variable->count > 1 ? item->rows * item->columns
           : series.by_columns ? item->rows
                               : item->columns;
}

double series_number(struct matlab_series series, size_t which, size_t index)
{
    const struct matlab_variable *variable = series.variable;
    const struct matlab_item *item = variable->items[variable->count > 1 ? which : 0];
    const double *numbers = (const void *)(item + 1);
    if (index >= series_length(series, which))
        return NAN;
    double number = numbers[variable->count > 1 ? index
                            : series.by_columns ? which * item->rows + index
                                                : index * item->rows + which];
    return isfinite(number) ? number : NAN;
}

bool matlab_value_for(const struct matlab_variable *variable, size_t count, size_t which,
                      char text[256])
{
    if (variable->kind == MATLAB_UNREAD)
        return false;
    const struct matlab_item *item = variable->items[variable->count == count ? which : 0];
    size_t length = item->rows * item->columns;
    text[0] = '\0';
    if (variable->kind == MATLAB_TEXTS) {
        snprintf(text, 256, "%.*s", (int)(length * sizeof(double)), (const char *)(item + 1));
        return variable->count == count && is_utf8(text, strlen(text));
    }
    if (variable->count == count
            ? length > 1
            : variable->count != 1 || length != count || (item->rows > 1 && item->columns > 1))
        return false;
    double number =
        length == 0
            ? NAN
            : ((const double *)(const void *)(item + 1))[variable->count == count ? 0 : which];
    if (isfinite(number))
        *format_exact(text, number) = '\0';
    return true;
}
