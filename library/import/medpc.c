/* Turns the sessions of a MED-PC file into those of a library. */
#include <stdlib.h>
#include <strings.h>
#include <time.h>

#include "library/import/medpc_events.h"
#include "library/import/readers.h"
#include "support/array.h"
#include "support/names.h"
#include "support/number.h"

enum { MOST_SESSIONS = 10000 };

bool is_medpc(const char *text)
{
    enum { HEAD_LINES = 50 };
    char head[8192];
    snprintf(head, sizeof head, "%.8000s", text);
    struct medpc_reader reader = {.at = head};
    if (!medpc_find_session(&reader) || reader.line >= HEAD_LINES)
        return is_stripped_medpc(head);
    return strstr(reader.at, "\nEnd Date:") || strstr(reader.at, "\nBox:") ||
           strstr(reader.at, "\nMSN:") || strncmp(text, "File:", 5) == 0;
}

/* ---- The header ---- */

static bool read_moment(struct conversion *conversion, const char *date, const char *time,
                        struct tm *moment)
{
    static const char *const formats[] = {"%m/%d/%y %H:%M:%S", "%m/%d/%Y %H:%M:%S",
                                          "%Y-%m-%d %H:%M:%S"};
    char text[2 * sizeof conversion->file.headings[0]];
    snprintf(text, sizeof text, "%.200s %.200s", date, time[0] ? time : "0:00:00");
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        *moment = (struct tm){0};
        const char *end = strptime(text, formats[i], moment);
        if (end && *end == '\0' && moment->tm_year >= 50 && moment->tm_year < 300)
            return true;
    }
    return FAIL_AT(conversion, conversion->file.line,
                   "\"%.80s\" is not a date and time such as 10/21/22 11:44:57", text);
}

/* A program may have MED-PC leave out any heading but the first. */
static bool read_dates(struct conversion *conversion)
{
    char(*headings)[256] = conversion->file.headings;
    bool has_end_date = headings[MEDPC_END_DATE][0];
    struct tm start, end;
    if (!read_moment(conversion, headings[MEDPC_START_DATE], headings[MEDPC_START_TIME], &start))
        return false;
    strftime(conversion->date, sizeof conversion->date, "%Y-%m-%dT%H:%M:%S", &start);
    if (!headings[MEDPC_START_TIME][0] || !headings[MEDPC_END_TIME][0])
        return true;
    if (!read_moment(conversion, headings[has_end_date ? MEDPC_END_DATE : MEDPC_START_DATE],
                     headings[MEDPC_END_TIME], &end))
        return false;
    time_t seconds = timegm(&end) - timegm(&start);
    conversion->length = (seconds + (seconds < 0 && !has_end_date ? 24 * 3600 : 0)) * SECOND;
    return true;
}

/* MED-PC writes 0 where nobody has typed a name. */
static void name_subject(struct conversion *conversion)
{
    const struct import_options *options = conversion->import->options;
    char *subject = conversion->file.headings[MEDPC_SUBJECT],
         *group = conversion->file.headings[MEDPC_GROUP], stem[256];
    const char *given = options->subject ?: options->chosen_subject;
    if (given && (!subject[0] || (options->subject && strcmp(subject, "0") == 0))) {
        snprintf(subject, 256, "%s", given);
    } else if (!subject[0]) {
        snprintf(subject, 256, "%.200s%s%.20s", subject_of_path(conversion->import->path, stem),
                 conversion->file.headings[MEDPC_BOX][0] ? "-box" : "",
                 conversion->file.headings[MEDPC_BOX]);
        import_note(
            conversion->import,
            "a session names no subject, which was called %s. --subject gives another name.",
            subject);
    }
    if (options->group && (!group[0] || strcmp(group, "0") == 0))
        snprintf(group, 256, "%s", options->group);
}

/* ---- The arrays ---- */

static const char *list_arrays(const struct medpc_session *file, struct buffer *list)
{
    size_t present = 0;
    for (size_t i = 0; i < COUNT_OF(file->arrays); i++)
        present += file->arrays[i].present;
    /* A file without labels has every letter. */
    for (size_t i = 0; i < COUNT_OF(file->arrays); i++)
        if (file->arrays[i].present &&
            (present < COUNT_OF(file->arrays) || file->arrays[i].count > 1))
            buffer_print(list, "%s%c (%zu)", list->length ? ", " : "", (char)('A' + i),
                         count_before_padding(&file->arrays[i]));
    return list->length ? list->bytes : "none";
}

/* The first of the arrays wanted that the session lacks, or 0. */
static char missing_array(const struct conversion *conversion)
{
    char letters[32];
    const char *letter = medpc_letters(conversion->layout, letters);
    while (*letter && conversion->file.arrays[*letter - 'A'].present)
        letter++;
    return *letter;
}

static bool check_layout(const struct conversion *conversion)
{
    const struct import *import = conversion->import;
    struct buffer list = {0}, guess = {0};
    char letters[32], missing = missing_array(conversion);
    const char *arrays = list_arrays(&conversion->file, &list);
    bool ok = false;
    if (!medpc_letters(conversion->layout, letters)[0] || conversion->layout->tick_ms == 0)
        medpc_guess_layout(conversion, &guess);
    if (!letters[0])
        import_fail(import,
                    "a MED-PC file does not say where its events are. Give --tick-ms, and "
                    "--time-code, --times with --codes, --code-time "
                    "or --array. Its arrays and their lengths: %s.%s%s",
                    arrays, guess.length ? " These may fit:" : "", buffer_text(&guess));
    else if (missing)
        error_set(import->error,
                  "%s:%zu: this session has no array %c, or the file is cut short. Its arrays: %s.",
                  import->path, conversion->file.line, missing, arrays);
    else if (conversion->layout->tick_ms == 0)
        import_fail(import,
                    "a MED-PC file does not say how long a tick is. Give --tick-ms, such as 10, "
                    "100, or 1000 for seconds.%s%s",
                    guess.length ? " These may fit:" : "", buffer_text(&guess));
    else
        ok = true;
    buffer_free(&list);
    buffer_free(&guess);
    return ok;
}

/* The header's clock is a local one, so a session across a change of it may be an hour out. */
static bool check_length(struct conversion *conversion)
{
    nanos last = conversion->count ? conversion->events[conversion->count - 1].time : 0;
    double events_s = to_ms(last) / 1000, session_s = to_ms(conversion->length) / 1000;
    const char *start = conversion->date + strlen("2000-01-01T");
    bool at_night = strcmp(start, "03") < 0 || session_s > 6 * 3600;
    if (conversion->length != 0 && events_s > 1.02 * session_s + 2 + (at_night ? 3600 : 0))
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

/* ---- Storing ---- */

/* Without the empty lines that part it from the next. */
static size_t text_length(const struct medpc_session *file)
{
    const char *end = file->end;
    while (end[-1] == '\n')
        end--;
    return (size_t)(end - file->start);
}

static bool store_event(const struct conversion *conversion, int64_t session,
                        const struct coded_event *coded)
{
    char number[NUMBER_ROOM];
    *format_exact(number, coded->code) = '\0';
    struct event event = {coded->time,           NEVER, conversion->file.headings[MEDPC_SUBJECT],
                          coded->name ?: number, 1,     ""};
    for (size_t i = 0; !coded->name && i < conversion->layout->name_count; i++)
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
                              .simulated =
                                  strcmp(file->headings[MEDPC_EXPERIMENT], MEDPC_SIMULATED) == 0,
                              .length = conversion->length};
    const struct subject subject =
        plain_subject(file->headings[MEDPC_SUBJECT], file->headings[MEDPC_GROUP]);
    struct buffer text = {0};
    buffer_add(&text, file->start, text_length(file));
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

/* ---- A file's sessions ---- */

struct medpc_sessions {
    struct conversion *items;
    size_t count;
    struct names programs; /* of those that have the arrays wanted */
};

static bool read_sessions(const struct import *import, const char *text,
                          struct medpc_sessions *sessions)
{
    const struct medpc_layout *layout = &import->options->medpc;
    struct medpc_reader reader = {import->path, text, 1, import->error};
    while (medpc_find_session(&reader)) {
        if (sessions->count == MOST_SESSIONS)
            return import_fail(import, "more than the limit of %d sessions in a file",
                               MOST_SESSIONS);
        struct conversion *each = APPEND(sessions->items, sessions->count);
        *each = (struct conversion){import, layout, .count = 0};
        if (!medpc_read_session(&reader, &each->file) || !read_dates(each))
            return false;
        const char *program = each->file.headings[MEDPC_PROGRAM];
        if (layout->program ? strcasecmp(program, layout->program) == 0 : !missing_array(each))
            names_add(&sessions->programs, program);
    }
    return true;
}

/* Another program, such as one that flushes the pumps, may have written in the same file. */
static bool is_left_out(const struct medpc_sessions *sessions, const struct conversion *each)
{
    const struct import *import = each->import;
    const char *program = each->file.headings[MEDPC_PROGRAM];
    char missing = missing_array(each);
    bool is_other = names_find(&sessions->programs, program) == NO_NAME;
    if (each->layout->program && is_other)
        return true;
    if (missing && sessions->programs.count > 0 &&
        (is_other || each->file.arrays[missing - 'A'].is_scalar)) {
        import_note(
            import,
            "the session of %s at line %zu was left out, since its program %s has no array %c.",
            each->file.headings[MEDPC_SUBJECT], each->file.line, program, missing);
        return true;
    }
    for (const struct conversion *earlier = sessions->items; earlier < each; earlier++) {
        size_t length = text_length(&each->file);
        if (length == text_length(&earlier->file) &&
            memcmp(earlier->file.start, each->file.start, length) == 0) {
            import_note(import,
                        "the session at line %zu is the one at line %zu again, and was left out.",
                        each->file.line, earlier->file.line);
            return true;
        }
    }
    return false;
}

static bool store_sessions(const struct import *import, struct medpc_sessions *sessions)
{
    struct buffer list = {0};
    bool ok = !import->options->medpc.program || sessions->programs.count > 0 ||
              import_fail(import, "no session is of the program %s. `first info` lists them.",
                          import->options->medpc.program);
    for (struct conversion *each = sessions->items; ok && each < sessions->items + sessions->count;
         each++) {
        if (is_left_out(sessions, each))
            continue;
        name_subject(each);
        ok = check_layout(each) && medpc_read_events(each) && check_length(each) && store(each);
    }
    if (sessions->programs.count > 1) {
        const struct error cause = *import->error;
        names_list(&sessions->programs, "", &list);
        if (ok)
            import_note(import,
                        "its sessions are of several programs (%s), and were all read alike. "
                        "--program NAME chooses one.",
                        list.bytes);
        else
            error_set(import->error,
                      "%s Its sessions are of several programs (%s). --program NAME chooses one.",
                      cause.text, list.bytes);
    }
    buffer_free(&list);
    return ok;
}

static bool describe_sessions(const struct import *import, const struct medpc_sessions *sessions)
{
    struct buffer guess = {0}, list = {0};
    import_describe(import, "a MED-PC file");
    for (const struct conversion *each = sessions->items; each < sessions->items + sessions->count;
         each++) {
        const char(*headings)[256] = each->file.headings;
        buffer_clear(&list);
        import_describe(
            import, "session  %s, subject %s, box %s, program %s, %.0f s; arrays %s", each->date,
            headings[MEDPC_SUBJECT][0] ? headings[MEDPC_SUBJECT] : "unknown", headings[MEDPC_BOX],
            headings[MEDPC_PROGRAM][0] ? headings[MEDPC_PROGRAM] : "unknown",
            to_ms(each->length) / 1000, list_arrays(&each->file, &list));
        if (guess.length == 0)
            medpc_guess_layout(each, &guess);
    }
    buffer_add_text(&import->summary->advice,
                    guess.length ? guess.bytes : " --time-code LETTER --tick-ms N");
    import_note(import, "only its program says where its events are and how long a tick is. Check "
                        "the options shown against that.");
    buffer_free(&guess);
    buffer_free(&list);
    return true;
}

bool import_medpc(const struct import *import, const struct buffer *text)
{
    struct buffer labelled = {0};
    struct medpc_sessions sessions = {0};
    bool is_stripped = is_stripped_medpc(text->bytes);
    bool ok = (!is_stripped || label_stripped_medpc(import, text->bytes, &labelled)) &&
              read_sessions(import, is_stripped ? labelled.bytes : text->bytes, &sessions) &&
              (import->summary ? describe_sessions(import, &sessions)
                               : store_sessions(import, &sessions));
    for (size_t i = 0; i < sessions.count; i++) {
        medpc_free_session(&sessions.items[i].file);
        free(sessions.items[i].events);
    }
    free(sessions.items);
    names_free(&sessions.programs);
    buffer_free(&labelled);
    return ok;
}
