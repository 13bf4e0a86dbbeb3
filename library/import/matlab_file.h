/* A MATLAB file's variables, and the series of numbers in them. */
#ifndef FIRST_LIBRARY_IMPORT_MATLAB_FILE_H
#define FIRST_LIBRARY_IMPORT_MATLAB_FILE_H

#include "library/import/input_file.h"
#include "library/import/matlab_form.h"

struct matlab_variable {
    const char *name;
    enum matlab_kind kind;
    size_t count;
    const struct matlab_item **items;
};

struct matlab_file {
    struct matlab_variable *variables;
    size_t count;
    void *bytes;
    size_t size;
};

/* Close it even after a failure. */
bool matlab_open(struct matlab_file *file, struct input_file *input);
void matlab_close(struct matlab_file *file);
/* By its whole name, or else by the last part of that if only one has it. NULL if there is none. */
const struct matlab_variable *matlab_find(const struct matlab_file *file, const char *name);
/* What follows the last dot. */
const char *matlab_field(const struct matlab_variable *variable);
/* Adds such as "3 x 30". Returns the text. */
const char *matlab_shape(const struct matlab_variable *variable, struct buffer *text);
/* Adds the names and shapes of those that have series of numbers. */
const char *matlab_list(const struct matlab_file *file, struct buffer *text);

/* A variable as some series: the items of a list, or the rows of a matrix, or its columns. */
struct matlab_series {
    const struct matlab_variable *variable;
    bool by_columns;
};

size_t series_count(struct matlab_series series);
size_t series_length(struct matlab_series series, size_t which);
/* NAN past its end. */
double series_number(struct matlab_series series, size_t which, size_t index);
/* A variable with one number or text for each of `count` things. Sets `text` to the one for
 * `which`. */
bool matlab_value_for(const struct matlab_variable *variable, size_t count, size_t which,
                      char text[256]);

#endif
