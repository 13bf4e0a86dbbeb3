/* Writes sessions as MED-PC does: a header, and arrays in rows of five. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "library/export/export.h"
#include "library/import/import.h"
#include "support/array.h"

enum { PER_ROW = 5, DEFAULT_TICK_MS = 10 };

struct exported_event {
    int64_t ticks;
    int code;
};

struct medpc_box {
    struct medpc_writer *writer;
    const struct subject *subject;
    struct error *error;
    struct exported_event *events;
    size_t count;
    nanos last;
    bool used[MEDPC_MOST_NAMES];
    bool copied;
};

/* A line break in a name would start a line of its own. */
static void write_line(FILE *file, const char *heading, const char *text)
{
    fputs(heading, file);
    for (; *text; text++)
        fputc((unsigned char)*text < ' ' ? ' ' : *text, file);
    fputs("\r\n", file);
}

void medpc_start(struct medpc_writer *writer, FILE *file, const char *path,
                 const struct medpc_layout *layout)
{
    bool has_arrays = layout->time_code || layout->times;
    *writer = (struct medpc_writer){file, *layout, .only_named = layout->name_count > 0};
    writer->chosen = has_arrays || layout->tick_ms > 0 || layout->relative || writer->only_named;
    if (!has_arrays)
        writer->layout.time_code = 'C';
    if (layout->tick_ms == 0)
        writer->layout.tick_ms = DEFAULT_TICK_MS;
    write_line(file, "File: ", path);
    fputs("\r\n", file);
}

static bool copy_original(void *context, const struct detail *detail)
{
    struct medpc_box *box = context;
    if (detail->kind != DETAIL_IMPORT || strcmp(detail->name, IMPORTED_MEDPC) != 0)
        return true;
    fputs("\r\n", box->writer->file);
    for (const char *at = detail->text; *at; at++) {
        if (*at == '\n')
            fputc('\r', box->writer->file);
        fputc(*at, box->writer->file);
    }
    fputs("\r\n", box->writer->file);
    box->copied = true;
    return true;
}

static bool is_taken(const struct medpc_layout *layout, int code)
{
    for (size_t i = 0; i < layout->name_count; i++)
        if (layout->names[i].code == code)
            return true;
    return false;
}

/* An event that is named by a number keeps it if it can. Others get the lowest that is free. */
static int new_code(const struct medpc_layout *layout, const char *name)
{
    char *end;
    long own = strtol(name, &end, 10);
    long highest = layout->time_code ? MEDPC_HIGHEST_CODE : INT32_MAX;
    if (end != name && *end == '\0' && own >= 0 && own <= highest && !is_taken(layout, (int)own))
        return (int)own;
    int code = 1;
    while (is_taken(layout, code))
        code++;
    return code;
}

/* A line's going off is the event NAME-off. Events with a text have no place in an array. */
static bool gather_event(void *context, const struct event *event)
{
    struct medpc_box *box = context;
    struct medpc_layout *layout = &box->writer->layout;
    box->last = event->time > box->last ? event->time : box->last;
    if (event->text[0] || (event->subject[0] && strcmp(event->subject, box->subject->name) != 0))
        return true;
    struct medpc_name named;
    snprintf(named.name, sizeof named.name, "%s%s", event->name, event->value == 0 ? "-off" : "");
    size_t index = 0;
    while (index < layout->name_count && strcmp(layout->names[index].name, named.name) != 0)
        index++;
    if (index == layout->name_count) {
        if (box->writer->only_named)
            return true;
        if (index == MEDPC_MOST_NAMES)
            return FAIL(box->error, "more than %d kinds of event. Choose some with --code.",
                        MEDPC_MOST_NAMES);
        named.code = new_code(layout, named.name);
        layout->names[layout->name_count++] = named;
    }
    box->used[index] = true;
    int64_t ticks = (int64_t)fmin(fmax(0, to_ms(event->time) / layout->tick_ms + 1e-6), 1e18);
    /* The log is in order of time but for edges timed before they were debounced. */
    size_t place = (size_t)(APPEND(box->events, box->count) - box->events);
    for (; place > 0 && box->events[place - 1].ticks > ticks; place--)
        box->events[place] = box->events[place - 1];
    box->events[place] = (struct exported_event){ticks, layout->names[index].code};
    return true;
}

static void write_date(FILE *file, const char *heading, const struct tm *moment)
{
    fprintf(file, "%s%02d/%02d/%02d\r\n", heading, moment->tm_mon + 1, moment->tm_mday,
            moment->tm_year % 100);
}

static void write_time(FILE *file, const char *heading, const struct tm *moment)
{
    fprintf(file, "%s%2d:%02d:%02d\r\n", heading, moment->tm_hour, moment->tm_min, moment->tm_sec);
}

static void write_header(const struct medpc_box *box, const struct session *session)
{
    FILE *file = box->writer->file;
    struct tm start = {.tm_year = 70, .tm_mday = 1}, end = {0};
    strptime(session->date, "%Y-%m-%dT%H:%M:%S", &start);
    nanos length = session->length > box->last ? session->length : box->last;
    gmtime_r(&(time_t){timegm(&start) + length / SECOND + (length % SECOND > 0)}, &end);
    fputs("\r\n", file);
    write_date(file, "Start Date: ", &start);
    write_date(file, "End Date: ", &end);
    write_line(file, "Subject: ", box->subject->name);
    write_line(file, "Experiment: ", session->simulated ? MEDPC_SIMULATED : "0");
    write_line(file, "Group: ", box->subject->group[0] ? box->subject->group : "0");
    write_line(file, "Box: ", session->station[0] ? session->station : "1");
    write_time(file, "Start Time: ", &start);
    write_time(file, "End Time: ", &end);
    write_line(file, "MSN: ", session->protocol[0] ? session->protocol : "0");
}

static void write_array(const struct medpc_box *box, char letter)
{
    const struct medpc_layout *layout = &box->writer->layout;
    FILE *file = box->writer->file;
    fprintf(file, "%c:\r\n", letter);
    for (size_t i = 0; i < box->count; i++) {
        const struct exported_event *event = &box->events[i];
        int64_t ticks = event->ticks - (layout->relative && i > 0 ? event[-1].ticks : 0);
        if (i % PER_ROW == 0)
            fprintf(file, "%6zu:", i);
        fprintf(file, " %8" PRId64 ".%03d", letter == layout->codes ? event->code : ticks,
                letter == layout->time_code ? event->code : 0);
        if (i % PER_ROW == PER_ROW - 1 || i + 1 == box->count)
            fputs("\r\n", file);
    }
}

static void write_box(const struct medpc_box *box, const struct session *session)
{
    const struct medpc_layout *layout = &box->writer->layout;
    FILE *file = box->writer->file;
    write_header(box, session);
    for (int letter = 'A'; letter <= 'Z'; letter++)
        if (letter == layout->time_code || letter == layout->times || letter == layout->codes)
            write_array(box, (char)letter);
    fprintf(file, "\\A tick is %g ms.\r\n", layout->tick_ms);
    for (size_t i = 0; i < layout->name_count; i++) {
        if (box->used[i]) {
            fprintf(file, "\\Code %d is ", layout->names[i].code);
            write_line(file, "", layout->names[i].name);
        }
    }
}

bool medpc_add(struct medpc_writer *writer, struct library *library, const struct session *session,
               const struct subject *subject, struct error *error)
{
    struct medpc_box box = {.writer = writer, .subject = subject, .error = error};
    if (!writer->chosen && !library_each_detail(library, session->id, copy_original, &box, error))
        return false;
    if (box.copied)
        return true;
    bool ok = library_each_event(library, session->id, gather_event, &box, error);
    if (ok)
        write_box(&box, session);
    free(box.events);
    return ok;
}
