/* The words of a rig file that describe the whole rig, or say where the lines below them are. */
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "drivers/comedi/driver.h"
#include "drivers/sim/simulator.h"
#include "drivers/timer.h"
#include "firmware/wire.h"
#include "words/rigfile/reader.h"

static const char BOTH_KINDS[] = "a rig is either SIMULATED or has a DEVICE, not both. To simulate "
                                 "a part of it, use SIMULATED-DEVICE";

/* A word that describes a line cannot reach back past a change of place. */
static void move(struct task *task, struct rig_reader *reader)
{
    reader->latest = (struct described){0};
    rig_note_line(task, reader);
}

static void simulated(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    if (reader->wiring->device_count > 0)
        task_fail(task, BOTH_KINDS);
    reader->wiring->simulated = true;
    move(task, reader);
}

void rig_enter_device(struct task *task, struct rig_reader *reader, const struct device_kind *kind,
                      const char *path)
{
    struct wiring *wiring = reader->wiring;
    if (wiring->simulated)
        task_fail(task, BOTH_KINDS);
    struct wired_device *device = wiring->devices, *end = device + wiring->device_count;
    while (device < end && (device->kind != kind || strcmp(device->path, path) != 0))
        device++;
    if (device == wiring->devices + MOST_DEVICES)
        task_fail(task, "a rig can have at most %d devices", MOST_DEVICES);
    if (device == end) {
        *device = (struct wired_device){.kind = kind, .source_line = rig_note_line(task, reader)};
        snprintf(device->path, sizeof device->path, "%s", path);
        wiring->device_count++;
    }
    reader->place.device = (uint8_t)(device - wiring->devices);
    reader->place.subdevice = NO_SUBDEVICE;
    move(task, reader);
}

void rig_enter_aside(struct task *task, struct rig_reader *reader, struct aside_devices *list,
                     const struct wired_device *fresh)
{
    struct wired_device *device = list->items, *end = device + list->count;
    while (device < end && (device->kind != fresh->kind || strcmp(device->path, fresh->path) != 0))
        device++;
    if (device == list->items + COUNT_OF(list->items))
        task_fail(task, "a rig can have at most %d devices", MOST_DEVICES);
    if (device == end) {
        *device = *fresh;
        device->source_line = rig_note_line(task, reader);
        list->count++;
    }
    list->current = device;
    move(task, reader);
}

/* The first device is that of the lines which name none. */
uint8_t rig_next_device(struct wiring *wiring)
{
    if (wiring->device_count == 0)
        wiring->devices[wiring->device_count++] =
            (struct wired_device){&simulator_kind, .path = "the simulated device"};
    return (uint8_t)wiring->device_count;
}

bool rig_add_aside(struct wiring *wiring, const struct wired_device *device, const char *fault,
                   struct error *error)
{
    if (rig_next_device(wiring) == MOST_DEVICES)
        fault = "the rig has too many devices";
    if (fault)
        return FAIL(error, "%s:%u: %s.", wiring->source, device->source_line, fault);
    wiring->devices[wiring->device_count++] = *device;
    return true;
}

static void device(struct task *task, void *reader)
{
    char path[sizeof(struct wired_device){0}.path];
    rig_pop_text(task, "DEVICE", path, sizeof path);
    rig_enter_device(task, reader, &comedi_kind, path);
}

static void simulated_device(struct task *task, void *reader)
{
    rig_enter_device(task, reader, &simulator_kind, "the simulated device");
    ((struct rig_reader *)reader)->wiring->partly_simulated = true;
}

static void bus_path(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    struct wiring *wiring = reader->wiring;
    char path[BUS_PATH_SIZE];
    rig_pop_text(task, "BUS-PATH", path, sizeof path);
    if (wiring->devices[reader->place.device].kind != &comedi_kind)
        task_fail(task, "BUS-PATH says where a card is plugged in. Put a DEVICE above it");
    for (size_t i = 0; i < wiring->device_count; i++) {
        bool same_path = strcasecmp(wiring->devices[i].bus_path, path) == 0;
        if (wiring->devices[i].bus_path[0] && same_path != (i == reader->place.device))
            task_fail(task,
                      "%s has the BUS-PATH %s already. Each card has one of its own, which `first "
                      "rig probe` shows",
                      wiring->devices[i].path, wiring->devices[i].bus_path);
    }
    memcpy(wiring->devices[reader->place.device].bus_path, path, strlen(path) + 1);
    move(task, reader);
}

static void subdevice(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    if (is_on_box(reader->wiring, &reader->place))
        task_fail(task, "an Arduino has no subdevices. Remove this, and give each line the number "
                        "that is printed on the board");
    reader->place.subdevice = (uint8_t)rig_pop_whole(task, "SUBDEVICE", 0, NO_SUBDEVICE - 1);
    move(task, reader);
}

static void enter_station(struct task *task, struct rig_reader *reader, const char *name)
{
    struct wiring *wiring = reader->wiring;
    if (!reader->named_stations) {
        enum use use;
        const struct connection *earlier = wiring_connection(wiring, 0, &use);
        if (earlier)
            task_fail(task, "%s, on line %u, belongs to no station. Put a STATION above it",
                      earlier->name, earlier->source_line);
        reader->named_stations = true;
        wiring->station_count = 0;
    }
    size_t index = 0;
    while (index < wiring->station_count && strcasecmp(wiring->stations[index], name) != 0)
        index++;
    if (index == MOST_STATIONS)
        task_fail(task, "a rig can have at most %d stations", MOST_STATIONS);
    if (index == wiring->station_count)
        snprintf(wiring->stations[wiring->station_count++], NAME_SIZE, "%s", name);
    reader->place.station = (uint8_t)index;
    reader->place.chamber = ALL_CHAMBERS;
    move(task, reader);
}

static void station(struct task *task, void *reader)
{
    char name[NAME_SIZE];
    rig_pop_name(task, "STATION", name);
    enter_station(task, reader, name);
}

static void numbered_station(struct task *task, void *reader)
{
    char stem[NAME_SIZE], name[NAME_SIZE];
    rig_pop_name(task, "NUMBERED-STATION", stem);
    cell number = rig_pop_whole(task, "NUMBERED-STATION", 0, 9999);
    if (snprintf(name, sizeof name, "%s%" PRId64, stem, number) >= NAME_SIZE)
        task_fail(task, "a station's name can have at most %d characters", NAME_SIZE - 1);
    enter_station(task, reader, name);
}

static void chamber(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    reader->place.chamber = (int8_t)(rig_pop_whole(task, "CHAMBER", 1, MOST_CHAMBERS) - 1);
    move(task, reader);
}

static void all_chambers(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    reader->place.chamber = ALL_CHAMBERS;
    move(task, reader);
}

static void next_free(struct task *task, void *context)
{
    const struct rig_reader *reader = context;
    bool on_box = is_on_box(reader->wiring, &reader->place);
    cell next = 0;
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = wiring_connection(reader->wiring, i, &use)); i++)
        if (at->device == reader->place.device && at->subdevice == reader->place.subdevice &&
            at->channel >= next && !(on_box && use == USE_CHANNEL))
            next = at->channel + 1;
    while (on_box && is_reserved_pin((unsigned)next))
        next++;
    task_push(task, next);
}

static void tick(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    reader->wiring->tick = rig_pop_time(task, "TICK", 100 * MICROSECOND, 20 * MILLISECOND);
    rig_note_line(task, reader);
}

static void sampling(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    nanos longest = LONGEST_COUNT * SECOND / TIMER_HZ / MILLISECOND * MILLISECOND;
    reader->wiring->sample_period = rig_pop_time(task, "SAMPLING", 100 * MICROSECOND, longest);
    rig_note_line(task, reader);
}

static void tolerance(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    reader->wiring->late = rig_pop_time(task, "TOLERANCE", MICROSECOND, SECOND);
    rig_note_line(task, reader);
}

static void streaming(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    reader->wiring->streaming = true;
    rig_note_line(task, reader);
}

void rig_pop_path(struct task *task, const struct rig_reader *reader, const char *word, char *path,
                  size_t size)
{
    const char *source = reader->wiring->source, *slash = strrchr(source, '/');
    char name[256];
    rig_pop_text(task, word, name, sizeof name);
    int folder = slash && name[0] != '/' ? (int)(slash + 1 - source) : 0;
    if ((size_t)snprintf(path, size, "%.*s%s", folder, source, name) >= size)
        task_fail(task, "the path after %s can have at most %zu characters", word, size - 1);
}

static void presses(struct task *task, void *context)
{
    struct rig_reader *reader = context;
    struct wiring *wiring = reader->wiring;
    rig_pop_path(task, reader, "PRESSES", wiring->presses[reader->place.station],
                 sizeof wiring->presses[0]);
    if (!wiring->simulated && !wiring->partly_simulated)
        task_fail(task, "PRESSES is for a rig that has SIMULATED or SIMULATED-DEVICE above it");
    rig_note_line(task, reader);
}

static const struct c_word words[] = {
    {"SIMULATED", "( -- )", "The rig has no card, and simulated subjects.", simulated, 0},
    {"SIMULATED-DEVICE", "( -- )", "What follows is simulated, beside real devices.",
     simulated_device, 0},
    {"(DEVICE)", "( c-addr u -- )", "DEVICE.", device, WORD_INTERNAL},
    {"(BUS-PATH)", "( c-addr u -- )", "BUS-PATH.", bus_path, WORD_INTERNAL},
    {"SUBDEVICE", "( n -- )", "What follows is on this part of the device.", subdevice, 0},
    {"(STATION)", "( c-addr u -- )", "STATION.", station, WORD_INTERNAL},
    {"(NUMBERED-STATION)", "( n c-addr u -- )", "NUMBERED-STATION.", numbered_station,
     WORD_INTERNAL},
    {"CHAMBER", "( n -- )", "What follows serves this chamber's subject alone.", chamber, 0},
    {"ALL-CHAMBERS", "( -- )", "What follows serves the whole station.", all_chambers, 0},
    {"NEXT-FREE", "( -- n )", "The number after the subdevice's highest in use.", next_free, 0},
    {"TICK", "( time -- )", "How often the inputs are read.", tick, 0},
    {"SAMPLING", "( time -- )", "The period of the A/D, unless a protocol sets one.", sampling, 0},
    {"TOLERANCE", "( time -- )", "A later edge or sample flags its trial.", tolerance, 0},
    {"STREAMING", "( -- )", "The card paces the A/D.", streaming, 0},
    {"(PRESSES)", "( c-addr u -- )", "PRESSES.", presses, WORD_INTERNAL},
};

WORD_SET(rig_places, "Rig files", words);
