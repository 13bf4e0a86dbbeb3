/*
 * Linked into `first`, this puts the program and its simulated boards on one clock, which runs only
 * while the program waits. `ARDUINO NAME` opens the board of NAME.script, whose times count from
 * the start of the session. The guardian lives in real time and is kept out of it, so the boards
 * must save themselves.
 */
#include <fcntl.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

#include "drivers/arduino/port.h"
#include "recorder/records.h"
#include "rig/guardian.h"
#include "rig/rig.h"
#include "tests/arduino/board.h"

/* What a look at the clock takes on the tick thread, so that a spin ends. */
static const nanos GLANCE = 500;

static _Atomic nanos now = 1000 * SECOND;
static _Thread_local bool is_ticking;
static struct {
    int port;
    struct board *board;
} boards[MOST_DEVICES];
static size_t board_count;
/* How often the recorder has been woken, and how many of those it has dealt with. One station's. */
static atomic_uint wakings, dealt_with;
static struct rig_station *_Atomic recorded;

int __real_clock_gettime(clockid_t clock, struct timespec *time);
int __wrap_clock_gettime(clockid_t clock, struct timespec *time);
int __wrap_clock_nanosleep(clockid_t clock, int flags, const struct timespec *until,
                           struct timespec *left);
int __wrap_sched_setscheduler(pid_t process, int policy, const struct sched_param *priority);
bool __wrap_guardian_is_watching(struct guardian *guardian, nanos time);
void __real_rig_wake_consumer(struct rig_station *station);
void __wrap_rig_wake_consumer(struct rig_station *station);
bool __real_rig_take_record(struct rig_station *station, struct record *record);
bool __wrap_rig_take_record(struct rig_station *station, struct record *record);

bool __real_rig_start(struct rig *rig, struct error *warning, struct error *error);
bool __wrap_rig_start(struct rig *rig, struct error *warning, struct error *error);
void __real_device_list_begin_session(const struct device_list *list, nanos time, size_t station);
void __wrap_device_list_begin_session(const struct device_list *list, nanos time, size_t station);

void __real_undo_restore(struct undo *undo);
void __wrap_undo_restore(struct undo *undo);

int __wrap_clock_gettime(clockid_t clock, struct timespec *time)
{
    if (clock != CLOCK_BOOTTIME)
        return __real_clock_gettime(clock, time);
    if (is_ticking)
        now += GLANCE;
    nanos reading = now;
    *time = (struct timespec){reading / SECOND, reading % SECOND};
    return 0;
}

int __wrap_clock_nanosleep(UNUSED clockid_t clock, UNUSED int flags, const struct timespec *until,
                           UNUSED struct timespec *left)
{
    nanos before = now, time = MAX(before, until->tv_sec * SECOND + until->tv_nsec);
    for (size_t i = 0; i < board_count; i++)
        time = board_stall(boards[i].board, time);
    for (size_t i = 0; i < board_count; i++)
        board_run_to(boards[i].board, time);
    while (dealt_with < wakings)
        usleep(20);
    is_ticking = true;
    now = time;
    return 0;
}

/* The clock stands still while the recorder works, so that a slow disk postpones no trial. */
void __wrap_rig_wake_consumer(struct rig_station *station)
{
    if (is_ticking && station == recorded)
        wakings++;
    __real_rig_wake_consumer(station);
}

bool __wrap_rig_take_record(struct rig_station *station, struct record *record)
{
    unsigned so_far = wakings;
    bool taken = __real_rig_take_record(station, record);
    if (taken && record->kind == RECORD_SESSION_BEGIN &&
        ((struct session_begin_record *)record->body)->store && !recorded)
        recorded = station;
    if (!taken && station == recorded)
        dealt_with = so_far;
    return taken;
}

/* The host stalls for 50 ms within the forecast whose number is in STALLED_FORECAST. */
void __wrap_undo_restore(struct undo *undo)
{
    static long forecasts;
    if (++forecasts == strtol(getenv("STALLED_FORECAST") ?: "0", NULL, 10))
        now += 50 * MILLISECOND;
    __real_undo_restore(undo);
}

/* A thread that never really sleeps must not be put before the others. */
int __wrap_sched_setscheduler(UNUSED pid_t process, UNUSED int policy,
                              UNUSED const struct sched_param *priority)
{
    return 0;
}

bool __wrap_guardian_is_watching(UNUSED struct guardian *guardian, UNUSED nanos time)
{
    return true;
}

/* An operator reads the briefing first. */
bool __wrap_rig_start(struct rig *rig, struct error *warning, struct error *error)
{
    static bool has_waited;
    now += board_count > 0 && !has_waited ? SECOND : 0;
    has_waited = board_count > 0;
    return __real_rig_start(rig, warning, error);
}

void __wrap_device_list_begin_session(const struct device_list *list, nanos time, size_t station)
{
    for (size_t i = 0; i < board_count && !list->wiring->simulated; i++)
        board_begin(boards[i].board, time);
    __real_device_list_begin_session(list, time, station);
}

/* NULL in the guardian's process. */
static struct board *board_at(int port)
{
    for (size_t i = 0; i < board_count; i++) {
        if (boards[i].port == port) {
            board_run_to(boards[i].board, now);
            return boards[i].board;
        }
    }
    return NULL;
}

int port_open(const char *path, UNUSED struct error *error)
{
    boards[board_count].board = board_new(path, now);
    board_reset(boards[board_count].board);
    return boards[board_count++].port = open("/dev/null", O_RDWR | O_CLOEXEC);
}

/* The board runs on for a while, to show how it is left. */
void port_close(int port)
{
    struct board *board = board_at(port);
    board_run_to(board, now + 200 * MILLISECOND);
    board_finish(board);
}

ssize_t port_read(int port, uint8_t *bytes, size_t size)
{
    return board_read(board_at(port), bytes, size);
}

ssize_t port_write(int port, const uint8_t *bytes, size_t size)
{
    struct board *board = board_at(port);
    return board ? board_write(board, bytes, size) : (ssize_t)size;
}

void port_await(int port, nanos patience)
{
    for (nanos end = now + patience; now < end && !board_has_bytes(board_at(port));)
        now += 20 * MICROSECOND;
}
