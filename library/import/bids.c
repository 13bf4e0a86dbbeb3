/*
 * A physiological recording in BIDS: NAME_physio.tsv.gz has the numbers, NAME_physio.json their
 * columns and rate, and NAME_events.tsv the trials.
 */
#include <dirent.h>
#include <limits.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "library/import/cuts.h"
#include "library/import/readers.h"
#include "library/import/text_recording.h"
#include "support/array.h"
#include "support/number.h"

/* The length of the path before an ending such as "_physio.tsv.gz", or 0. */
static size_t stem_length(const char *path)
{
    const char *last = strrchr(basename(path), '_');
    size_t kind = !last                              ? 0
                  : strncmp(last, "_physio", 7) == 0 ? 7
                  : strncmp(last, "_stim", 5) == 0   ? 5
                                                     : 0;
    return kind && (strcmp(last + kind, ".tsv.gz") == 0 || strcmp(last + kind, ".tsv") == 0)
               ? (size_t)(last - path)
               : 0;
}

/* Whether a file's name has only pairs such as task-rest that the recording's has too, and this
 * ending. */
static bool applies(const char *name, const char *recording, const char *ending)
{
    char own[NAME_MAX + 3], pair[NAME_MAX + 3];
    snprintf(own, sizeof own, "_%s", recording);
    for (size_t length; name[length = strcspn(name, "_")]; name += length + 1) {
        snprintf(pair, sizeof pair, "_%.*s_", (int)length, name);
        if (!strstr(own, pair))
            return false;
    }
    return strcmp(name, ending) == 0;
}

/* A file applies to the recordings in its folder and below. The nearest, with the longest name,
 * wins. */
static bool find_companion(const char *path, const char *ending, char found[PATH_MAX])
{
    enum { DEEPEST = 4 };
    char folder[PATH_MAX - NAME_MAX - 1];
    int length =
        snprintf(folder, sizeof folder - 3UL * DEEPEST, "%.*s", (int)(basename(path) - path), path);
    found[0] = '\0';
    for (int level = 0; level < DEEPEST && !found[0] && (size_t)length + 4 < sizeof folder;
         level++) {
        DIR *listing = opendir(folder[0] ? folder : ".");
        for (const struct dirent *entry; listing && (entry = readdir(listing));)
            if (applies(entry->d_name, basename(path), ending) &&
                strlen(folder) + strlen(entry->d_name) > strlen(found))
                snprintf(found, PATH_MAX, "%s%s", folder, entry->d_name);
        if (listing)
            closedir(listing);
        length += snprintf(folder + length, 4, "../");
    }
    return found[0];
}

static bool find_sidecar(const char *path, char found[PATH_MAX])
{
    return find_companion(path, path[stem_length(path) + 1] == 'p' ? "physio.json" : "stim.json",
                          found);
}

/* An uncompressed file of such a name may be an ordinary table. */
bool is_bids(const char *path)
{
    char sidecar[PATH_MAX];
    return stem_length(path) > 0 && (strncmp(basename(path), "sub-", 4) == 0
                                         ? strstr(path, ".tsv.gz") || find_sidecar(path, sidecar)
                                         : find_sidecar(path, sidecar));
}

/* SQLite reads the JSON. */
static bool read_sidecar(struct traces *traces, const char *path, struct header *header,
                         double *start_s)
{
    static const char query[] = "SELECT json_extract(?1, '$.SamplingFrequency'), json_extract(?1, "
                                "'$.StartTime'), name.value,"
                                " (SELECT json_extract(about.value, '$.Units') FROM json_each(?1) "
                                "AS about WHERE about.key = name.value AND about.type = 'object')"
                                " FROM json_each(?1, '$.Columns') AS name LIMIT 2000";
    struct buffer text = {0};
    sqlite3 *database = NULL;
    sqlite3_stmt *rows = NULL;
    if (!read_text_file(path, 1 << 20, &text, traces->import->error)) {
        buffer_free(&text);
        return false;
    }
    header_blank(header, 0);
    sqlite3_open(":memory:", &database);
    sqlite3_prepare_v2(database, query, -1, &rows, NULL);
    sqlite3_bind_text(rows, 1, buffer_text(&text), -1, SQLITE_STATIC);
    while (rows && sqlite3_step(rows) == SQLITE_ROW) {
        header->rate_hz = sqlite3_column_double(rows, 0);
        *start_s = sqlite3_column_double(rows, 1);
        header->headings =
            reallocate(header->headings, header->count + 1, sizeof *header->headings);
        header->headings[header->count++] = (struct heading){
            names_keep(&traces->texts, (const char *)sqlite3_column_text(rows, 2) ?: ""),
            FIELD_OTHER, 0,
            names_keep(&traces->texts, (const char *)sqlite3_column_text(rows, 3) ?: "")};
    }
    sqlite3_finalize(rows);
    sqlite3_close(database);
    buffer_free(&text);
    return (header->count > 0 && header->rate_hz >= 1e-3 && header->rate_hz <= 1e7 &&
            fabs(*start_s) < 1e11) ||
           FAIL(traces->import->error,
                "%s: it must be JSON that gives SamplingFrequency, StartTime and Columns", path);
}

/* Each column of the events, but for their times, becomes a channel of marks. */
static bool add_events(struct recording *recording, const char *path)
{
    struct traces events;
    traces_start(&events, recording->import);
    bool ok = read_onsets_table(&events, path);
    for (size_t column = 0; ok && column <= events.others.count; column++) {
        const char *name = column == 0 ? "trial_type" : events.others.items[column - 1];
        if (strcmp(name, "duration") == 0)
            continue;
        ok = recording_add_channel(recording, name, "");
        for (const struct imported_trace *each = events.items;
             ok && each < events.items + events.count; each++) {
            const char *text = column == 0                        ? each->said.texts[FIELD_TYPE]
                               : column <= each->said.other_count ? each->said.others[column - 1]
                                                                  : NULL;
            if (text && !cell_is_gap(text) && !isnan(each->said.times[FIELD_CS]))
                ok = recording_add_remark(recording, recording->channel_count - 1,
                                          each->said.times[FIELD_CS], text);
        }
    }
    traces_free(&events);
    return ok;
}

static void name_subject(struct traces *traces)
{
    char name[256];
    const char *file = basename(traces->import->path);
    snprintf(name, sizeof name, "%.*s", (int)strcspn(file, "_"), file);
    if (!traces->import->options->subject && strncmp(name, "sub-", 4) == 0)
        traces->subject = names_keep(&traces->texts, name);
}

bool import_bids(struct recording *recording, struct input_file *input)
{
    const struct import *import = recording->import;
    const struct import_options *options = import->options;
    char sidecar[PATH_MAX], events[PATH_MAX];
    struct header header = {0};
    double start_s = 0;
    if (!find_sidecar(import->path, sidecar))
        return import_fail(
            import,
            "a BIDS recording needs its .json file beside it, which gives its columns and rate");
    bool has_events = find_companion(import->path, "events.tsv", events);
    recording->onsets = has_events ? names_keep(&recording->traces->texts, events) : NULL;
    name_subject(recording->traces);
    import_describe(import, "a BIDS recording, with %s%s%s", sidecar,
                    has_events ? " and the trials in " : "", events);
    bool ok = read_sidecar(recording->traces, sidecar, &header, &start_s) &&
              read_text_recording(recording, input, NULL, &header, tidy_ms(1000 * start_s));
    header_free(&header);
    if (ok && has_events && (options->cs_mark || options->us_mark || import->summary))
        ok = add_events(recording, events);
    else if (ok && has_events && !options->trials)
        import_note(import,
                    "each row of %s was taken for a trial. --cs-mark trial_type=A,B chooses some.",
                    events);
    return ok && import_recording(recording);
}
