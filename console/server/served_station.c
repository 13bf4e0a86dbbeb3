#include "console/server/served_station.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/param.h>
#include <unistd.h>

#include "console/terminal/prompt.h"
#include "support/thread.h"
#include "words/vocabularies.h"

/* Printed text is dropped while the server's thread is this far behind. */
enum { MOST_WAITING = 1 << 20 };

static void leave_frame(struct served_station *served, enum frame_kind kind, const void *body,
                        size_t size)
{
    pthread_mutex_lock(&served->lock);
    bool was_empty = served->frames.length == 0;
    if (kind != FRAME_PRINT || served->frames.length < MOST_WAITING)
        add_frame(&served->frames, kind, body, MIN(size, LONGEST_FRAME));
    pthread_mutex_unlock(&served->lock);
    if (was_empty)
        eventfd_write(served->server_bell, 1);
}

static void print(void *served, const char *bytes, size_t length)
{
    leave_frame(served, FRAME_PRINT, bytes, length);
}

static void tell(void *served, const char *lines)
{
    leave_frame(served, FRAME_TELL, lines, strlen(lines));
}

static void complain(void *served, const char *error)
{
    leave_frame(served, FRAME_COMPLAINT, error, strlen(error));
}

static void note_words(void *context, struct forth *forth)
{
    struct served_station *served = context;
    struct buffer words = {0};
    gather_words(forth, &words);
    pthread_mutex_lock(&served->lock);
    bool changed = words.length != served->words.length;
    buffer_free(&served->words);
    served->words = words;
    pthread_mutex_unlock(&served->lock);
    if (changed)
        leave_frame(served, FRAME_WORDS, words.bytes, words.length);
}

static void done(void *context, const char *stacks)
{
    leave_frame(context, stacks ? FRAME_DONE : FRAME_DEFINING, stacks ?: "", strlen(stacks ?: ""));
}

static void show_trial(void *served, const struct trial_report *report, bool alarm)
{
    leave_frame(served, alarm ? FRAME_ALARM : FRAME_TRIAL, report, report_size(report));
}

bool served_open(struct served_station *served, struct lab *lab, const struct plan *plan,
                 int server_bell, struct error *error)
{
    *served = (struct served_station){
        .name = lab->wiring.stations[plan->station],
        .bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK),
        .server_bell = server_bell,
        .lock = PTHREAD_MUTEX_INITIALIZER,
        .state = STATION_BUSY,
    };
    if (served->bell < 0)
        return FAIL(error, "cannot open the station %s: %s", served->name, strerror(errno));
    const struct audience audience = {
        .context = served,
        .print = print,
        .tell = tell,
        .complain = complain,
        .done = done,
        .leaving = note_words,
        .show_trial = show_trial,
        .present = true,
    };
    struct plan own = *plan;
    buffer_print(&served->library, "%s.first", served->name);
    own.library = plan->library ? plan->library : served->library.bytes;
    served->station = station_open(lab, &own, &rig_vocabularies, &audience, error);
    return served->station;
}

static void enter_waiting_line(struct served_station *served)
{
    pthread_mutex_lock(&served->lock);
    struct buffer line = served->line;
    bool has_line = served->has_line;
    served->line = (struct buffer){0};
    served->has_line = false;
    pthread_mutex_unlock(&served->lock);
    if (has_line)
        station_enter(served->station, &(struct order){ORDER_LINE, buffer_text(&line), "console",
                                                       ++served->line_number});
    buffer_free(&line);
}

static void publish_state(struct served_station *served, enum station_state state)
{
    if (state == STATION_READY && console_has_machine(served->station))
        note_words(served, task_forth(station_task(served->station)));
    pthread_mutex_lock(&served->lock);
    served->state = served->has_line ? STATION_BUSY : state;
    pthread_mutex_unlock(&served->lock);
    eventfd_write(served->server_bell, 1);
}

static void *run_console(void *context)
{
    struct served_station *served = context;
    while (!atomic_load(&served->ending)) {
        enter_waiting_line(served);
        publish_state(served, station_poll(served->station));
        struct pollfd watched[] = {{served->bell, POLLIN, 0},
                                   {station_descriptor(served->station), POLLIN, 0}};
        poll(watched, COUNT_OF(watched), -1);
        eventfd_t rings;
        eventfd_read(served->bell, &rings);
    }
    station_finish(served->station);
    return NULL;
}

bool served_start(struct served_station *served, struct error *error)
{
    return served->running = thread_start(&served->thread, "console", run_console, served, error);
}

void served_end(struct served_station *served)
{
    atomic_store(&served->ending, true);
    if (served->running)
        station_interrupt(served->station, true);
    eventfd_write(served->bell, 1);
}

void served_join(struct served_station *served)
{
    if (served->running)
        pthread_join(served->thread, NULL);
}

void served_close(struct served_station *served)
{
    if (served->station)
        station_close(served->station);
    if (served->bell >= 0)
        close(served->bell);
    buffer_free(&served->library);
    buffer_free(&served->line);
    buffer_free(&served->frames);
    buffer_free(&served->words);
}

bool served_offer(struct served_station *served, const char *line)
{
    pthread_mutex_lock(&served->lock);
    bool taken = served->state != STATION_BUSY;
    if (taken) {
        buffer_add_text(&served->line, line);
        served->has_line = true;
        served->state = STATION_BUSY;
    }
    pthread_mutex_unlock(&served->lock);
    if (taken)
        eventfd_write(served->bell, 1);
    return taken;
}

enum station_state served_collect(struct served_station *served, struct buffer *frames)
{
    pthread_mutex_lock(&served->lock);
    buffer_add(frames, served->frames.bytes, served->frames.length);
    buffer_clear(&served->frames);
    enum station_state state = served->state;
    pthread_mutex_unlock(&served->lock);
    return state;
}

void served_add_words(struct served_station *served, struct buffer *frames)
{
    pthread_mutex_lock(&served->lock);
    add_frame(frames, FRAME_WORDS, served->words.bytes, MIN(served->words.length, LONGEST_FRAME));
    pthread_mutex_unlock(&served->lock);
}
