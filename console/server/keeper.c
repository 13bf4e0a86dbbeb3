#include "console/server/keeper.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/param.h>
#include <unistd.h>

#include "console/terminal/prompt.h"
#include "support/thread.h"

/* Printed text is dropped while the server's thread is this far behind. */
enum { MOST_WAITING = 1 << 20 };

static void leave_frame(struct keeper *keeper, enum frame_kind kind, const void *body, size_t size)
{
    pthread_mutex_lock(&keeper->lock);
    bool was_empty = keeper->frames.length == 0;
    if (kind != FRAME_PRINT || keeper->frames.length < MOST_WAITING)
        add_frame(&keeper->frames, kind, body, MIN(size, LONGEST_FRAME));
    pthread_mutex_unlock(&keeper->lock);
    if (was_empty)
        eventfd_write(keeper->server_bell, 1);
}

static void print(void *keeper, const char *bytes, size_t length)
{
    leave_frame(keeper, FRAME_PRINT, bytes, length);
}

static void tell(void *keeper, const char *lines)
{
    leave_frame(keeper, FRAME_TELL, lines, strlen(lines));
}

static void complain(void *keeper, const char *error)
{
    leave_frame(keeper, FRAME_COMPLAINT, error, strlen(error));
}

static void note_words(void *context, struct forth *forth)
{
    struct keeper *keeper = context;
    struct buffer words = {0};
    gather_words(forth, &words);
    pthread_mutex_lock(&keeper->lock);
    bool changed = words.length != keeper->words.length;
    buffer_free(&keeper->words);
    keeper->words = words;
    pthread_mutex_unlock(&keeper->lock);
    if (changed)
        leave_frame(keeper, FRAME_WORDS, words.bytes, words.length);
}

static void done(void *context, const char *stacks)
{
    char text[512];
    snprintf(text, sizeof text, "%s%s", stacks ? "+" : "", stacks ? stacks : "");
    leave_frame(context, FRAME_DONE, text, strlen(text));
}

static void show_trial(void *keeper, const struct trial_report *report, bool alarm)
{
    leave_frame(keeper, alarm ? FRAME_ALARM : FRAME_TRIAL, report, report_size(report));
}

bool keeper_open(struct keeper *keeper, struct lab *lab, const struct plan *plan, int server_bell,
                 struct error *error)
{
    *keeper = (struct keeper){
        .name = lab->wiring.stations[plan->station],
        .bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
        .server_bell = server_bell,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .state = STATION_BUSY,
    };
    if (keeper->bell < 0)
        return FAIL(error, "cannot open the station %s: %s", keeper->name, strerror(errno));
    const struct audience audience = {
        .context = keeper,
        .print = print,
        .tell = tell,
        .complain = complain,
        .done = done,
        .leaving = note_words,
        .show_trial = show_trial,
        .present = true,
    };
    struct plan own = *plan;
    buffer_print(&keeper->library, "%s.first", keeper->name);
    own.library = plan->library ? plan->library : keeper->library.bytes;
    keeper->station = station_open(lab, &own, &audience, error);
    return keeper->station;
}

static void enter_waiting_line(struct keeper *keeper)
{
    pthread_mutex_lock(&keeper->lock);
    struct buffer line = keeper->line;
    bool has_line = keeper->has_line;
    keeper->line = (struct buffer){0};
    keeper->has_line = false;
    pthread_mutex_unlock(&keeper->lock);
    if (has_line)
        station_enter(keeper->station, &(struct order){ORDER_LINE, buffer_text(&line), "console",
                                                       ++keeper->line_number});
    buffer_free(&line);
}

static void publish_state(struct keeper *keeper, enum station_state state)
{
    if (state == STATION_READY && station_at_home(keeper->station))
        note_words(keeper, task_forth(station_task(keeper->station)));
    pthread_mutex_lock(&keeper->lock);
    keeper->state = keeper->has_line ? STATION_BUSY : state;
    pthread_mutex_unlock(&keeper->lock);
    eventfd_write(keeper->server_bell, 1);
}

static void *keep(void *context)
{
    struct keeper *keeper = context;
    while (!atomic_load(&keeper->ending)) {
        enter_waiting_line(keeper);
        publish_state(keeper, station_poll(keeper->station));
        struct pollfd watched[] = {{keeper->bell, POLLIN, 0},
                                   {station_descriptor(keeper->station), POLLIN, 0}};
        poll(watched, COUNT_OF(watched), -1);
        eventfd_t rings;
        eventfd_read(keeper->bell, &rings);
    }
    station_finish(keeper->station);
    return NULL;
}

bool keeper_start(struct keeper *keeper, struct error *error)
{
    return keeper->running = thread_start(&keeper->thread, "keeper", keep, keeper, error);
}

void keeper_end(struct keeper *keeper)
{
    atomic_store(&keeper->ending, true);
    if (keeper->running)
        station_interrupt(keeper->station, true);
    eventfd_write(keeper->bell, 1);
}

void keeper_join(struct keeper *keeper)
{
    if (keeper->running)
        pthread_join(keeper->thread, NULL);
}

void keeper_close(struct keeper *keeper)
{
    if (keeper->station)
        station_close(keeper->station);
    if (keeper->bell >= 0)
        close(keeper->bell);
    buffer_free(&keeper->library);
    buffer_free(&keeper->line);
    buffer_free(&keeper->frames);
    buffer_free(&keeper->words);
}

bool keeper_offer(struct keeper *keeper, const char *line)
{
    pthread_mutex_lock(&keeper->lock);
    bool taken = keeper->state != STATION_BUSY;
    if (taken) {
        buffer_add_text(&keeper->line, line);
        keeper->has_line = true;
        keeper->state = STATION_BUSY;
    }
    pthread_mutex_unlock(&keeper->lock);
    if (taken)
        eventfd_write(keeper->bell, 1);
    return taken;
}

enum station_state keeper_collect(struct keeper *keeper, struct buffer *frames)
{
    pthread_mutex_lock(&keeper->lock);
    buffer_add(frames, keeper->frames.bytes, keeper->frames.length);
    buffer_clear(&keeper->frames);
    enum station_state state = keeper->state;
    pthread_mutex_unlock(&keeper->lock);
    return state;
}

void keeper_add_words(struct keeper *keeper, struct buffer *frames)
{
    pthread_mutex_lock(&keeper->lock);
    add_frame(frames, FRAME_WORDS, keeper->words.bytes, MIN(keeper->words.length, LONGEST_FRAME));
    pthread_mutex_unlock(&keeper->lock);
}
