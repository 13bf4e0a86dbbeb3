/* The events of a MED-PC session, from its arrays. */
#ifndef FIRST_LIBRARY_IMPORT_MEDPC_EVENTS_H
#define FIRST_LIBRARY_IMPORT_MEDPC_EVENTS_H

#include "library/import/import.h"
#include "library/import/medpc_file.h"

struct coded_event {
    nanos time;
    double code;
    const char *name; /* if its array is named for it; otherwise NULL */
    size_t place;
};

struct conversion {
    const struct import *import;
    const struct medpc_layout *layout;
    struct medpc_session file;
    char date[32];
    nanos length; /* as its header says, or 0 if that does not */
    struct coded_event *events;
    size_t count;
};

#define FAIL_AT(conversion, line, format, ...)                                                     \
    FAIL((conversion)->import->error, "%s:%zu: " format, (conversion)->import->path, line,         \
         __VA_ARGS__)

/* The letters of the arrays that the layout names. */
const char *medpc_letters(const struct medpc_layout *layout, char letters[32]);
size_t count_before_padding(const struct medpc_array *array);
/* The code is the first three decimals: 9808.3 is code 300. */
bool split_time_code(const char *text, double *ticks, double *code);
/* Whether the decimals of an array vary as those of times do, and not as codes. */
bool has_fractions_of_ticks(const struct medpc_array *array);
/* In order of time. */
bool medpc_read_events(struct conversion *conversion);

/* In medpc_forms.c: the options that would most likely read the session, quoted for a shell. */
void medpc_guess_layout(const struct conversion *conversion, struct buffer *options);
/* In medpc_stripped.c: a file of bare values, a line each, and the same with its labels. */
bool is_stripped_medpc(const char *text);
bool label_stripped_medpc(const struct import *import, const char *text, struct buffer *labelled);

#endif
