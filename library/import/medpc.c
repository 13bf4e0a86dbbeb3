/* Turns the arrays of a MED-PC session into events. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "library/import/import.h"
#include "library/import/medpc_file.h"
#include "support/memory.h"
#include "support/number.h"

struct coded_event {
    nanos time;
    double code;
};

struct conversion {
    const struct import *import;
    const struct medpc_layout *layout;
    struct medpc_session file;
    char date[32];
    nanos length;
    struct coded_event *events;
    size_t count;
};

#define FAIL_AT(conversion, line, format, ...)                                                     \
    FAIL((conversion)->import->error, "%s:%zu: " format, (conversion)->import->path, line,         \
         __VA_ARGS__)

bool is_medpc(const char *text)
{
    enum { HEAD_LINES = 50 };
    struct medpc_reader reader = {.at = text};
    return medpc_find_session(&reader) && reader.line < HEAD_LINES &&
           (strstr(reader.at, "\nEnd Date:") || strncmp(text, "File:", 5) == 0);
}

static bool read_moment(struct conversion *conversion, enum medpc_heading date,
                        enum medpc_heading time, struct tm *moment)
{
    static const char *const formats[] = {"%m/%d/%y %H:%M:%S", "%m/%d/%Y %H:%M:%S",
                                          "%Y-%m-%d %H:%M:%S"};
    char text[2 * sizeof conversion->file.headings[0]];
    snprintf(text, sizeof text, "%s %s", conversion->file.headings[date],
             conversion->file.headings[time]);
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        *moment = (struct tm){0};
        const char *end = strptime(text, formats[i], moment);
        if (end && *end == '\0' && moment->tm_year >= 50 && moment->tm_year < 300)
            return true;
    }
    return FAIL_AT(conversion, conversion->file.line,
                   "\"%.80s\" is not a date and time such as 10/21/22 11:44:57", text);
}

static bool read_dates(struct conversion *conversion)
{
    struct tm start, end;
    if (!read_moment(conversion, MEDPC_START_DATE, MEDPC_START_TIME, &start) ||
        !read_moment(conversion, MEDPC_END_DATE, MEDPC_END_TIME, &end))
        return false;
    strftime(conversion->date, sizeof conversion->date, "%Y-%m-%dT%H:%M:%S", &start);
    conversion->length = (timegm(&end) - timegm(&start)) * SECOND;
    return true;
}

static void list_arrays(const struct medpc_session *file, struct buffer *list)
{
    for (size_t i = 0; i < COUNT_OF(file->arrays); i++)
        if (file->arrays[i].present)
            buffer_print(list, "%s%c (%zu)", list->length ? ", " : "", (char)('A' + i),
                         file->arrays[i].count);
}

static bool check_layout(struct conversion *conversion)
{
    const struct medpc_layout *layout = conversion->layout;
    const char letters[] = {layout->time_code, layout->times, layout->codes};
    struct buffer list = {0};
    list_arrays(&conversion->file, &list);
    const char *arrays = list.length ? list.bytes : "none";
    bool ok = layout->time_code || (layout->times && layout->codes) ||
              FAIL(conversion->import->error,
                   "%s: a MED-PC file does not say where its events are. Give --tick-ms, and "
                   "--time-code, or --times and --codes. Its arrays and their lengths: %s.",
                   conversion->import->path, arrays);
    for (size_t i = 0; ok && i < COUNT_OF(letters); i++)
        ok = !letters[i] || conversion->file.arrays[letters[i] - 'A'].present ||
             FAIL_AT(conversion, conversion->file.line,
                     "this session has no array %c, or the file is cut short. Its arrays: %s.",
                     letters[i], arrays);
    buffer_free(&list);
    return ok && (layout->tick_ms > 0 ||
                  FAIL(conversion->import->error,
                       "%s: a MED-PC file does not say how long a tick is. Give --tick-ms, such as "
                       "10, 100, or 1000 for seconds.",
                       conversion->import->path));
}

static size_t count_before_padding(const struct medpc_array *array)
{
    size_t count = array->count;
    while (count > 0 && strtod(array->elements[count - 1].text, NULL) == 0)
        count--;
    return count;
}

/* The code is the first three decimals: 9808.3 is code 300. */
static bool split_time_code(const char *text, double *ticks, double *code)
{
    for (*ticks = 0; isdigit((unsigned char)*text); text++)
        *ticks = *ticks * 10 + (*text - '0');
    text += *text == '.';
    *code = 0;
    for (int i = 0; i < 3; i++)
        *code = *code * 10 + (isdigit((unsigned char)*text) ? *text++ - '0' : 0);
    text += strspn(text, "0");
    return *text == '\0' || isspace((unsigned char)*text);
}

static bool read_events(struct conversion *conversion)
{
    const struct medpc_layout *layout = conversion->layout;
    const struct medpc_array *arrays = conversion->file.arrays;
    const struct medpc_array *times =
        &arrays[(layout->time_code ? layout->time_code : layout->times) - 'A'];
    const struct medpc_array *codes = layout->time_code ? times : &arrays[layout->codes - 'A'];
    size_t count = count_before_padding(times), code_count = count_before_padding(codes);
    count = code_count > count ? code_count : count;
    if (count > times->count || count > codes->count)
        return FAIL_AT(conversion, conversion->file.line,
                       "%c has %zu times, but %c has %zu codes. Are these the arrays, and is the "
                       "file cut short?",
                       layout->times, times->count, layout->codes, codes->count);
    conversion->events = allocate(count, sizeof *conversion->events);
    for (double last = 0; conversion->count < count; conversion->count++) {
        const struct medpc_element *element = &times->elements[conversion->count];
        double ticks = strtod(element->text, NULL);
        double code = strtod(codes->elements[conversion->count].text, NULL);
        if (layout->time_code && !split_time_code(element->text, &ticks, &code))
            return FAIL_AT(conversion, element->line, "%.10g is not a time.code", code);
        ticks += layout->relative ? last : 0;
        if (ticks < last)
            return FAIL_AT(
                conversion, element->line, "the time goes back from %.10g to %.10g.%s", last, ticks,
                layout->relative ? "" : " If times count from the last event, give --relative.");
        last = ticks;
        double time = fmin(ticks * layout->tick_ms * (double)MILLISECOND, 1e18);
        conversion->events[conversion->count] = (struct coded_event){llround(time), code};
    }
    return true;
}

/* The header's clock is a local one, so a session across a change of it may be an hour out. */
static bool check_length(struct conversion *conversion)
{
    nanos last = conversion->count ? conversion->events[conversion->count - 1].time : 0;
    double events_s = to_ms(last) / 1000, session_s = to_ms(conversion->length) / 1000;
    const char *start = conversion->date + strlen("2000-01-01T");
    bool at_night = strcmp(start, "03") < 0 || session_s > 6 * 3600;
    if (events_s > 1.02 * session_s + 2 + (at_night ? 3600 : 0))
        return FAIL_AT(conversion, conversion->file.line,
                       "with --tick-ms %g%s the events last %.0f s, but the session only %.0f s. "
                       "Is a tick shorter?",
                       conversion->layout->tick_ms,
                       conversion->layout->relative ? " and --relative" : "", events_s, session_s);
    if (events_s < 0.75 * session_s - 2 && conversion->file.unended)
        return FAIL(conversion->import->error, "%s: the file is cut short in its last line",
                    conversion->import->path);
    if (events_s < 0.75 * session_s - 2)
        buffer_print(conversion->import->notes,
                     "%s:%zu: the events end after %.0f s of a session of %.0f s. Is --tick-ms too "
                     "small, or the file cut short?\n",
                     conversion->import->path, conversion->file.line, events_s, session_s);
    conversion->length = last > conversion->length ? last : conversion->length;
    return true;
}

static bool store_event(const struct conversion *conversion, int64_t session,
                        const struct coded_event *coded)
{
    char number[NUMBER_ROOM];
    *format_exact(number, coded->code) = '\0';
    struct event event = {coded->time, NEVER, conversion->file.headings[MEDPC_SUBJECT],
                          number,      1,     ""};
    for (size_t i = 0; i < conversion->layout->name_count; i++)
        if (conversion->layout->names[i].code == coded->code)
            event.name = conversion->layout->names[i].name;
    return library_add_event(conversion->import->library, session, &event,
                             conversion->import->error);
}

static bool store(const struct conversion *conversion)
{
    const struct import *import = conversion->import;
    const struct medpc_session *file = &conversion->file;
    struct session session = {.date = conversion->date,
                              .protocol = "",
                              .rule = "",
                              .station = file->headings[MEDPC_BOX],
                              .length = conversion->length};
    const struct subject subject =
        plain_subject(file->headings[MEDPC_SUBJECT], file->headings[MEDPC_GROUP]);
    struct buffer text = {0};
    buffer_add(&text, file->start, (size_t)(file->end - file->start));
    while (text.bytes[text.length - 1] == '\n')
        text.bytes[--text.length] = '\0';
    const struct detail details[] = {
        {DETAIL_IMPORT, "experiment", file->headings[MEDPC_EXPERIMENT]},
        {DETAIL_IMPORT, "program", file->headings[MEDPC_PROGRAM]},
        {DETAIL_IMPORT, IMPORTED_MEDPC, text.bytes},
    };
    bool ok = import_add_session(import, &session, text.bytes, text.length) &&
              library_add_subject(import->library, session.id, &subject, import->error);
    for (size_t i = 0; ok && i < COUNT_OF(details); i++)
        ok = library_add_detail(import->library, session.id, &details[i], import->error);
    for (size_t i = 0; ok && i < conversion->count; i++)
        ok = store_event(conversion, session.id, &conversion->events[i]);
    buffer_free(&text);
    return ok && import_end_session(import, &session);
}

bool import_medpc(const struct import *import, const struct buffer *text)
{
    struct medpc_reader reader = {import->path, buffer_text(text), 1, import->error};
    bool ok = true;
    while (ok && medpc_find_session(&reader)) {
        struct conversion conversion = {.import = import, .layout = &import->options->medpc};
        ok = medpc_read_session(&reader, &conversion.file) && read_dates(&conversion) &&
             check_layout(&conversion) && read_events(&conversion) && check_length(&conversion) &&
             store(&conversion);
        medpc_free_session(&conversion.file);
        free(conversion.events);
    }
    return ok;
}
