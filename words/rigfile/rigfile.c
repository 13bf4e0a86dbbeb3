#include "words/rigfile/rigfile.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "drivers/arduino/probe.h"
#include "drivers/camera/probe.h"
#include "drivers/sound/files.h"
#include "support/bundle.h"
#include "support/memory.h"
#include "support/text.h"
#include "words/rigfile/reader.h"

enum { LARGEST_FILE = 1 << 20, MOST_STEPS = 20000000 };

static const char RIGS[] = "rigs/";

static bool find_source(void *context, const char *name, struct span *text)
{
    const struct rig_reader *reader = context;
    *text = reader->text;
    return strcmp(name, reader->wiring->source) == 0;
}

static bool check_ending(const struct rig_reader *reader, const struct task *task,
                         struct error *error)
{
    const struct wiring *wiring = reader->wiring;
    if (reader->calibration.channel)
        return FAIL(error, "%s:%u: CALIBRATE needs two POINTs after it.", wiring->source,
                    reader->calibration.source_line);
    if (reader->stray_line != 0)
        return FAIL(error, "%s:%u: a number on or just above this line is not used by any word.",
                    wiring->source, reader->stray_line);
    if (task_depth(task) + task_float_depth(task) > 0)
        return FAIL(error, "%s: the number at its end is not used by any word.", wiring->source);
    enum use use;
    if (!wiring_connection(wiring, 0, &use))
        return FAIL(error, "%s names no line or channel. `first rig probe` writes a rig file.",
                    wiring->source);
    return true;
}

static bool run_text(struct rig_reader *reader, struct error *error)
{
    struct forth_host host = {.context = reader, .find_source = find_source, .sealed = true};
    struct forth *forth = forth_start(&host, false, error);
    if (!forth)
        return false;
    const struct word_set tables[] = {rig_units,    rig_places,  rig_lines,    rig_calibrations,
                                      rig_arduinos, rig_cameras, rig_speakers, rig_sounds};
    for (size_t i = 0; i < COUNT_OF(tables); i++)
        forth_define(forth, tables[i].topic, tables[i].words, tables[i].count, reader);
    struct task *task = task_new(forth, NULL);
    task_include_bundled(task, "rigfile.fs");
    bool worked = task_finish(task, MOST_STEPS, error);
    if (worked) {
        task_include(task, reader->wiring->source);
        worked = task_finish(task, MOST_STEPS, error) && check_ending(reader, task, error);
    }
    forth_recycle(forth);
    return worked;
}

/* A station that gives no channel to a chamber has one subject, on its first channel. */
static void assume_single_chambers(struct wiring *wiring)
{
    bool has_response[MOST_STATIONS] = {false};
    for (size_t i = 0; i < wiring->channel_count; i++)
        has_response[wiring->channels[i].at.station] |= is_response(wiring, i);
    for (size_t i = 0; i < wiring->channel_count; i++) {
        struct connection *at = &wiring->channels[i].at;
        if (!has_response[at->station])
            at->chamber = 0;
        has_response[at->station] = true;
    }
}

bool rig_text_load(const char *name, const char *text, struct wiring *wiring, struct error *error)
{
    *wiring = (struct wiring){.tick = MILLISECOND,
                              .sample_period = 4 * MILLISECOND,
                              .late = MILLISECOND,
                              .station_count = 1,
                              .stations = {"main"}};
    snprintf(wiring->source, sizeof wiring->source, "%s", name);
    struct rig_reader reader = {.wiring = wiring,
                                .text = {text, strlen(text)},
                                .place = {.chamber = ALL_CHAMBERS, .subdevice = NO_SUBDEVICE}};
    bool worked = run_text(&reader, error) && rig_add_speakers(&reader, error) &&
                  rig_add_cameras(&reader, error) && wiring_check(wiring, error);
    assume_single_chambers(wiring);
    wiring->streaming &= wiring->channel_count > 0;
    wiring->is_paced = wiring->streaming || has_boxed_channel(wiring);
    return worked;
}

static bool refuse_unknown(const char *name, struct error *error)
{
    struct buffer names = {0};
    for (const struct bundled_file *file = bundled_files; file->name; file++)
        if (strncmp(file->name, RIGS, strlen(RIGS)) == 0) {
            const char *stem = file->name + strlen(RIGS);
            buffer_print(&names, "%s%.*s", names.length ? ", " : "", (int)strcspn(stem, "."), stem);
        }
    error_set(error, "there is no rig file %s, and no bundled rig of that name (%s).", name,
              buffer_text(&names));
    buffer_free(&names);
    return false;
}

bool rig_file_load(const char *name_or_path, struct wiring *wiring, struct buffer *text,
                   struct error *error)
{
    /* A user's file comes first: a real rig must never be mistaken for a simulated one. */
    struct stat status;
    bool exists = name_or_path && lstat(name_or_path, &status) == 0 && !S_ISDIR(status.st_mode);
    const struct bundled_file *bundled =
        exists ? NULL : bundle_find(RIGS, name_or_path ? name_or_path : "simulator");
    if (bundled) {
        buffer_add(text, bundled->text, bundled->length);
        return rig_text_load(bundled->name, bundled->text, wiring, error);
    }
    if (!name_or_path || (!exists && !strchr(name_or_path, '/')))
        return refuse_unknown(name_or_path ? name_or_path : "simulator", error);
    if (exists && (is_serial_port(name_or_path) || names_a_camera(name_or_path)))
        return FAIL(
            error,
            "%s is a device, and not a rig file. `first rig probe %s -o my-rig.fs` writes one.",
            name_or_path, name_or_path);
    return read_text_file(name_or_path, LARGEST_FILE, text, error) &&
           rig_text_load(name_or_path, buffer_text(text), wiring, error) &&
           inspect_sound_files(wiring, error);
}

struct lab *lab_load(const char *rig_file, struct error *error)
{
    struct lab *lab = allocate(1, sizeof *lab);
    if (rig_file_load(rig_file, &lab->wiring, &lab->source, error))
        return lab;
    lab_close(lab);
    return NULL;
}

struct lab *lab_load_bundled(const char *name, struct error *error)
{
    const struct bundled_file *bundled = bundle_find(RIGS, name);
    struct lab *lab = allocate(1, sizeof *lab);
    buffer_add(&lab->source, bundled->text, bundled->length);
    if (rig_text_load(bundled->name, bundled->text, &lab->wiring, error))
        return lab;
    lab_close(lab);
    return NULL;
}
