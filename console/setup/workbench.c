#include "console/setup/workbench.h"

#include <ctype.h>
#include <math.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "console/command.h"
#include "drivers/cautions.h"
#include "support/memory.h"
#include "support/random.h"
#include "words/rigfile.h"

enum { GLANCE_MS = 10 };
enum { RECORD_TROUBLE = RECORD_CLIENT, RECORD_INPUTS };

/* ---- On the tick thread ---- */

static void carry_out(struct post *post, bool begin, nanos time)
{
    const struct wiring *wiring = &post->bench->wiring;
    const struct order *order = &post->order;
    if (order->is_level)
        rig_set_level(post->station, order->index,
                      begin ? order->volts : wiring->levels[order->index].safe, time);
    else
        rig_set_output(post->station, order->index, begin != wiring->outputs[order->index].safe_on,
                       time);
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
    for (size_t i = 0; i < post->bench->wiring.input_count; i++)
        line_put(&inputs, i, rig_input(post->station, i));
    rig_record(post->station, RECORD_INPUTS, &inputs, sizeof inputs, false);
}

static nanos step(void *context, nanos time)
{
    struct post *post = context;
    rig_listen(post->station, true);
    if (post->order_end <= time)
        carry_out(post, false, post->order_end);
    else if (post->order_end == NEVER && atomic_load(&post->busy))
        carry_out(post, true, time);
    if (post == post->bench->posts && rig_has_spare_room(post->station))
        look(post);
    nanos next = time + GLANCE_MS * MILLISECOND;
    return next < post->order_end ? next : post->order_end;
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

static void add_scan(struct workbench *bench, const struct scan *scan)
{
    for (size_t i = 0; i < bench->wiring.channel_count; i++) {
        struct reading *reading = &bench->readings[i];
        double count = scan->counts[i];
        reading->lowest = reading->count > 0 ? fmin(reading->lowest, count) : count;
        reading->highest = fmax(reading->highest, count);
        reading->sum += count;
        reading->count++;
    }
}

static void tell_trouble(struct workbench *bench, const struct post *post, enum trouble trouble)
{
    if (trouble == TROUBLE_DEVICE && !bench->broken)
        fprintf(stderr, "\n%s\n", rig_failure(post->station));
    else if (trouble == TROUBLE_REFUSED)
        puts("  Held back: the line had not rested for its SHORTEST-OFF.");
    else if (trouble == TROUBLE_CUT_OFF)
        puts("  Cut off at its LONGEST-ON.");
    else if (trouble == TROUBLE_GUARDIAN && post == bench->posts)
        puts("\nThis program was held up, so the guardian made the outputs safe.");
    bench->broken |= trouble == TROUBLE_DEVICE;
}

static void take_records(struct workbench *bench)
{
    for (struct post *post = bench->posts; post < bench->posts + bench->wiring.station_count;
         post++)
        for (struct record record; rig_take_record(post->station, &record);) {
            const void *body = record.body;
            const struct edge_record *edge = body;
            if (record.kind == RECORD_SCAN)
                add_scan(bench, body);
            else if (record.kind == RECORD_INPUT)
                bench->presses[edge->line] += edge->on;
            else if (record.kind == RECORD_INPUTS)
                bench->inputs = *(const struct line_set *)body;
            else if (record.kind == RECORD_TROUBLE)
                tell_trouble(bench, post, *(const enum trouble *)body);
        }
}

void workbench_wait(struct workbench *bench, nanos time)
{
    for (nanos end = monotonic_time() + time; !bench->broken && monotonic_time() < end;) {
        poll(NULL, 0, GLANCE_MS);
        take_records(bench);
    }
}

void workbench_forget(struct workbench *bench)
{
    take_records(bench);
    memset(bench->readings, 0, sizeof bench->readings);
}

void workbench_fire(struct workbench *bench, size_t station, struct order order)
{
    struct post *post = &bench->posts[station];
    post->order = order;
    atomic_store(&post->busy, true);
    do
        workbench_wait(bench, GLANCE_MS * MILLISECOND);
    while (atomic_load(&post->busy) && !bench->broken);
}

bool workbench_has_answer(void)
{
    struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    return poll(&input, 1, 0) > 0;
}

/* A byte at a time, so that nothing waits in a buffer where poll cannot see it. */
static bool read_answer(struct workbench *bench, char answer[ANSWER_SIZE])
{
    size_t length = 0;
    for (char byte = 0; byte != '\n';) {
        while (!bench->broken && !workbench_has_answer())
            workbench_wait(bench, GLANCE_MS * MILLISECOND);
        if (bench->broken || read(STDIN_FILENO, &byte, 1) != 1)
            return false;
        if (length < ANSWER_SIZE - 1 && (length > 0 || !isspace((unsigned char)byte)))
            answer[length++] = (char)tolower((unsigned char)byte);
    }
    while (length > 0 && isspace((unsigned char)answer[length - 1]))
        length--;
    answer[length] = '\0';
    return true;
}

bool workbench_ask(struct workbench *bench, char answer[ANSWER_SIZE], const char *format, ...)
{
    /* What was typed ahead was not an answer to this question. */
    tcflush(STDIN_FILENO, TCIFLUSH);
    va_list arguments;
    va_start(arguments, format);
    vprintf(format, arguments);
    va_end(arguments);
    fflush(stdout);
    bool answered = read_answer(bench, answer);
    if (!answered || !isatty(STDIN_FILENO))
        puts(answered ? answer : "");
    return answered && strcmp(answer, "q") != 0;
}

const char *workbench_label(const struct workbench *bench, const struct connection *at,
                            char label[LABEL_SIZE])
{
    bool several = bench->wiring.station_count > 1;
    int length = snprintf(label, LABEL_SIZE, "%s%s%s", at->name, several ? ", " : "",
                          several ? bench->wiring.stations[at->station] : "");
    if (at->chamber != ALL_CHAMBERS)
        snprintf(label + length, LABEL_SIZE - (size_t)length, ", chamber %d", at->chamber + 1);
    return label;
}

bool answer_as_number(const char *answer, double *number)
{
    char *end;
    *number = strtod(answer, &end);
    return end != answer && *end == '\0' && isfinite(*number);
}

bool is_clipped(const struct reading *reading, const struct channel *channel)
{
    return reading->lowest == 0 || reading->highest >= channel->full_scale;
}

static bool start(struct workbench *bench, const char *rig, struct error *error)
{
    struct buffer text = {0};
    bool loaded = rig_file_load(rig, &bench->wiring, &text, error);
    buffer_free(&text);
    if (!loaded || !(bench->driver = driver_open(&bench->wiring, random_fresh_seed(), error)))
        return false;
    print_cautions(stderr, &bench->wiring);
    fputs(bench->wiring.notes, stderr);
    bench->clock = real_clock(bench->wiring.tick);
    bench->rig = rig_open(&bench->wiring, bench->driver, &bench->clock);
    for (size_t i = 0; i < bench->wiring.station_count; i++) {
        struct post *post = &bench->posts[i];
        post->bench = bench;
        post->order_end = NEVER;
        post->station = rig_attach(bench->rig, i,
                                   &(struct rig_client){post, step, ignore_input, pass_on_trouble});
        rig_call(post->station);
    }
    struct error warning;
    if (!rig_start(bench->rig, &warning, error))
        return false;
    if (warning.text[0] && !bench->wiring.simulated)
        fprintf(stderr, "%s\n", warning.text);
    return true;
}

struct workbench *workbench_open(const char *rig)
{
    struct workbench *bench = allocate(1, sizeof *bench);
    struct error error;
    if (start(bench, rig, &error))
        return bench;
    failed(&error);
    workbench_close(bench);
    return NULL;
}

bool workbench_close(struct workbench *bench)
{
    if (bench->rig)
        rig_close(bench->rig);
    if (bench->driver)
        bench->driver->close(bench->driver);
    bool worked = !bench->broken;
    free(bench);
    return worked;
}
