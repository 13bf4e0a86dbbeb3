#include "console/setup/bare_rig.h"

#include <ctype.h>
#include <math.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <termios.h>
#include <time.h>
#include <unistd.h>

#include "console/command.h"
#include "drivers/cautions.h"
#include "support/memory.h"
#include "support/random.h"
#include "support/replace.h"
#include "words/rigfile/rigfile.h"

enum { GLANCE_MS = 10 };
enum { RECORD_TROUBLE = RECORD_CLIENT, RECORD_INPUTS };

/* ---- On the tick thread ---- */

static void carry_out(struct post *post, bool begin, nanos time)
{
    const struct wiring *wiring = &post->bare->wiring;
    const struct firing *order = &post->order;
    if (order->is_level)
        rig_set_level(post->station, order->index,
                      begin ? order->volts : wiring->levels[order->index].safe, time);
    else
        rig_set_output(post->station, order->index, begin != wiring->outputs[order->index].safe_on,
                       time);
    post->order_start = NEVER;
    post->order_end = begin ? time + order->length : NEVER;
    if (!begin) {
        rig_flush(post->station);
        atomic_store(&post->busy, false);
    }
}

/* The first station looks on for all. */
static void look(const struct post *post)
{
    const struct scan *scan = rig_scan(post->station);
    if (scan)
        rig_record(post->station, RECORD_SCAN, scan, sizeof *scan, false);
    struct line_set inputs = {0};
    for (size_t i = 0; i < post->bare->wiring.input_count; i++)
        line_put(&inputs, i, rig_input(post->station, i));
    rig_record(post->station, RECORD_INPUTS, &inputs, sizeof inputs, false);
}

static nanos step(void *context, nanos time)
{
    struct post *post = context;
    struct line_set all = {0};
    for (size_t i = 0; i < post->bare->wiring.input_count; i++)
        line_put(&all, i, true);
    rig_listen(post->station, &all);
    if (post == post->bare->posts && !post->has_begun && post->bare->wiring.camera_count > 0)
        rig_record_continuously(post->station, true);
    post->has_begun = true;
    if (post->order_end <= time)
        carry_out(post, false, post->order_end);
    else if (post->order_end == NEVER && post->order_start == NEVER && atomic_load(&post->busy))
        post->order_start = MAX(time, post->order.start);
    if (post->order_start <= time)
        carry_out(post, true, time);
    if (post == post->bare->posts && rig_has_spare_room(post->station))
        look(post);
    return MIN(time + GLANCE_MS * MILLISECOND, MIN(post->order_start, post->order_end));
}

static void ignore_input(void *context, size_t line, bool on, nanos time)
{
    (void)context, (void)line, (void)on, (void)time;
}

static void pass_on_trouble(void *context, enum trouble trouble, size_t line)
{
    (void)line;
    const struct post *post = context;
    rig_record(post->station, RECORD_TROUBLE, &trouble, sizeof trouble, false);
}

/* ---- On the main thread ---- */

static void add_scan(struct bare_rig *bare, const struct scan *scan)
{
    for (size_t i = 0; i < bare->wiring.channel_count; i++) {
        struct scan_totals *reading = &bare->readings[i];
        double count = scan->counts[i];
        reading->lowest = reading->count > 0 ? fmin(reading->lowest, count) : count;
        reading->highest = fmax(reading->highest, count);
        reading->sum += count;
        reading->count++;
    }
}

static void tell_trouble(struct bare_rig *bare, const struct post *post, enum trouble trouble)
{
    if (trouble == TROUBLE_DEVICE && !bare->broken)
        fprintf(stderr, "\n%s\n", rig_failure(post->station));
    else if (trouble == TROUBLE_REFUSED)
        puts("  Held back: the line had not rested for its SHORTEST-OFF.");
    else if (trouble == TROUBLE_CUT_OFF)
        puts("  Cut off at its LONGEST-ON.");
    else if (trouble == TROUBLE_INPUTS_LOST && post == bare->posts && !bare->has_lost_inputs)
        puts("\nSome changes of the inputs came too fast. Has each input a pull resistor?");
    else if (trouble == TROUBLE_UNDERRUN && post == bare->posts)
        puts("\nThe sound card ran dry for a moment. If this goes on, lengthen its SOUND-BUFFER.");
    else if (trouble == TROUBLE_DISTORTED && post == bare->posts)
        puts("  The speaker cannot give that so loud, and has distorted it.");
    else if (trouble == TROUBLE_GUARDIAN && post == bare->posts)
        puts("\nThis program was held up, so the guardian made the outputs safe.");
    bare->has_lost_inputs |= trouble == TROUBLE_INPUTS_LOST;
    bare->broken |= trouble == TROUBLE_DEVICE;
}

static void take_records(struct bare_rig *bare)
{
    const struct bare_watcher *watcher = &bare->watcher;
    for (struct post *post = bare->posts; post < bare->posts + bare->wiring.station_count; post++)
        for (struct record record; rig_take_record(post->station, &record);) {
            const void *body = record.body;
            const struct edge_record *edge = body;
            if (record.kind == RECORD_SCAN)
                add_scan(bare, body);
            else if (record.kind == RECORD_INPUT)
                bare->presses[edge->line] += edge->on;
            else if (record.kind == RECORD_CONTINUOUS_SCAN && watcher->frame &&
                     is_camera(&bare->wiring, ((const struct scan *)body)->source - 1U))
                watcher->frame(watcher->context, body);
            else if (record.kind == RECORD_OUTPUT && watcher->edge)
                watcher->edge(watcher->context, edge);
            else if (record.kind == RECORD_INPUTS)
                bare->inputs = *(const struct line_set *)body;
            else if (record.kind == RECORD_TROUBLE)
                tell_trouble(bare, post, *(const enum trouble *)body);
        }
}

void bare_rig_wait(struct bare_rig *bare, nanos time)
{
    for (nanos end = monotonic_time() + time; !bare->broken && monotonic_time() < end;) {
        poll(NULL, 0, GLANCE_MS);
        take_records(bare);
    }
}

void bare_rig_forget(struct bare_rig *bare)
{
    take_records(bare);
    memset(bare->readings, 0, sizeof bare->readings);
}

void bare_rig_fire(struct bare_rig *bare, size_t station, struct firing order)
{
    struct post *post = &bare->posts[station];
    post->order = order;
    atomic_store(&post->busy, true);
    do
        bare_rig_wait(bare, GLANCE_MS * MILLISECOND);
    while (atomic_load(&post->busy) && !bare->broken);
}

bool bare_rig_has_answer(void)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    return poll(&input, 1, 0) > 0;
}

/* A byte at a time, so that nothing waits in a buffer where poll cannot see it. */
static bool read_answer(struct bare_rig *bare, char answer[ANSWER_SIZE])
{
    size_t length = 0;
    for (char byte = 0; byte != '\n';) {
        while (!bare->broken && !bare_rig_has_answer())
            bare_rig_wait(bare, GLANCE_MS * MILLISECOND);
        if (bare->broken || read(STDIN_FILENO, &byte, 1) != 1)
            return false;
        if (length < ANSWER_SIZE - 1 && (length > 0 || !isspace((unsigned char)byte)))
            answer[length++] = (char)tolower((unsigned char)byte);
    }
    while (length > 0 && isspace((unsigned char)answer[length - 1]))
        length--;
    answer[length] = '\0';
    return true;
}

bool bare_rig_ask(struct bare_rig *bare, char answer[ANSWER_SIZE], const char *format, ...)
{
    /* What was typed ahead was not an answer to this question. */
    tcflush(STDIN_FILENO, TCIFLUSH);
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    fflush(stdout);
    bool answered = read_answer(bare, answer);
    if (!answered || !isatty(STDIN_FILENO))
        puts(answered ? answer : "");
    return answered && strcmp(answer, "q") != 0;
}

const char *bare_rig_label(const struct bare_rig *bare, const struct connection *at,
                           char label[LABEL_SIZE])
{
    bool several = bare->wiring.station_count > 1;
    int length = snprintf(label, LABEL_SIZE, "%s%s%s", at->name, several ? ", " : "",
                          several ? bare->wiring.stations[at->station] : "");
    if (at->chamber != ALL_CHAMBERS)
        snprintf(label + length, LABEL_SIZE - (size_t)length, ", chamber %d", at->chamber + 1);
    return label;
}

/* The file is read afresh, in case it has been edited, and replaced only by one that loads. */
bool bare_rig_save(const struct bare_rig *bare, const char *path, const struct connection *at,
                   const char *what, const char *lines, struct error *error)
{
    char label[LABEL_SIZE], date[32];
    time_t now = time(NULL);
    strftime(date, sizeof date, "%F", localtime(&now));
    struct buffer text = {0};
    struct wiring *trial = allocate(1, sizeof *trial);
    bool worked = rig_file_load(path, trial, &text, error);
    if (worked) {
        buffer_print(&text, "\n\\ %s: %s on %s\n%s\n", bare_rig_label(bare, at, label), what, date,
                     lines);
        worked = rig_text_load(path, text.bytes, trial, error) &&
                 replace_file(path, text.bytes, text.length, error);
    }
    free(trial);
    buffer_free(&text);
    return worked;
}

bool can_save_to(const char *path)
{
    bool can = access(path, W_OK) == 0;
    if (!can)
        fprintf(stderr,
                "%s is not a file that you can write. To start from a bundled rig: first rig show "
                "%s > my-rig.fs\n",
                path, strpbrk(path, "./") ? "ni-6221" : path);
    return can;
}

bool answer_as_number(const char *answer, double *number)
{
    char *end;
    *number = strtod(answer, &end);
    return end != answer && *end == '\0' && isfinite(*number);
}

bool is_clipped(const struct scan_totals *reading, const struct channel *channel)
{
    return reading->lowest == 0 || reading->highest >= channel->full_scale;
}

struct wiring *load_wiring(const char *rig)
{
    struct wiring *wiring = allocate(1, sizeof *wiring);
    struct buffer text = {0};
    struct error error;
    bool loaded = rig_file_load(rig, wiring, &text, &error);
    buffer_free(&text);
    wiring->is_for_setup = true;
    if (loaded)
        return wiring;
    failed(&error);
    free(wiring);
    return NULL;
}

static bool start(struct bare_rig *bare, bool warns, struct error *error)
{
    if (!device_list_open(&bare->devices, &bare->wiring, random_fresh_seed(), error))
        return false;
    if (warns) {
        print_cautions(stderr, &bare->wiring);
        fputs(bare->wiring.notes, stderr);
    }
    bare->clock = real_clock(bare->wiring.tick);
    bare->rig = rig_open(&bare->devices, &bare->clock);
    for (size_t i = 0; i < bare->wiring.station_count; i++) {
        struct post *post = &bare->posts[i];
        post->bare = bare;
        post->order_start = post->order_end = NEVER;
        post->station =
            rig_attach(bare->rig, i,
                       &(struct rig_client){post, step, ignore_input, pass_on_trouble, NULL, NULL});
        rig_call(post->station);
    }
    struct error warning;
    if (!rig_start(bare->rig, &warning, error))
        return false;
    if (warns && warning.text[0] && !bare->wiring.simulated)
        fprintf(stderr, "%s\n", warning.text);
    return true;
}

struct bare_rig *bare_rig_open_wiring(const struct wiring *wiring, bool warns)
{
    struct bare_rig *bare = allocate(1, sizeof *bare);
    struct error error;
    bare->wiring = *wiring;
    if (start(bare, warns, &error))
        return bare;
    failed(&error);
    bare_rig_close(bare);
    return NULL;
}

struct bare_rig *bare_rig_open(const char *rig)
{
    struct wiring *wiring = load_wiring(rig);
    struct bare_rig *bare = wiring ? bare_rig_open_wiring(wiring, true) : NULL;
    free(wiring);
    return bare;
}

bool bare_rig_close(struct bare_rig *bare)
{
    if (bare->rig)
        rig_close(bare->rig);
    device_list_close(&bare->devices);
    bool worked = !bare->broken;
    free(bare);
    return worked;
}
