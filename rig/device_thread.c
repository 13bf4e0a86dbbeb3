#include "rig/device_thread.h"

#include <stdlib.h>
#include <string.h>

#include "drivers/clock.h"
#include "rig/queue.h"
#include "support/memory.h"
#include "support/realtime.h"
#include "support/silence.h"
#include "support/thread.h"

/* An answer lasts for RING more requests. A second's worth at the shortest tick fits. */
enum { RING = 1 << 14, MOST_UNANSWERED = RING / 2, SCAN_BYTES = 1 << 20 };
/* The kernel's USB drivers give a transfer up after as long. */
static const nanos LONGEST_ROUND = SECOND;

struct device_thread {
    struct device *device;
    bool streams;
    pthread_t thread;

    /* From the tick thread: */
    sem_t wanted;
    atomic_bool ticked, stopping, given_up;
    _Atomic uint64_t asked;
    /* To it: */
    _Atomic uint64_t answered, inputs[MOST_LINES / 64];
    _Atomic nanos written_at;
    atomic_uint rounds;
    atomic_bool failed;
    struct error failure, refusal; /* each is written before it is announced */
    struct queue scans;
    /* The device's thread has those that are asked and not yet answered. */
    struct request ring[RING];

    struct watch watch; /* the tick thread's own */
};

/* ---- The device's thread ---- */

static bool is_lost(const struct device_thread *thread)
{
    return atomic_load(&thread->failed) || atomic_load(&thread->given_up);
}

static bool check(struct device_thread *thread, bool worked)
{
    if (!worked)
        atomic_store(&thread->failed, true);
    return worked;
}

static bool read_scan(struct device_thread *thread, struct request *request)
{
    struct device *device = thread->device;
    if (request->began > request->too_late ||
        !check(thread, device->read_scan(device, request->began, &request->scan, &thread->failure)))
        return false;
    queue_push(&thread->scans, 0, &request->scan, sizeof request->scan);
    return true;
}

static bool carry_out(struct device_thread *thread, struct request *request)
{
    struct device *device = thread->device;
    struct error *failure = &thread->failure;
    nanos now = request->began;
    if (request->kind == MAKE_SAFE)
        device->make_safe(device);
    if (is_lost(thread))
        return false;
    switch (request->kind) {
    case WRITE_OUTPUTS:
        return check(thread, device->write_outputs(device, now, &request->on, failure));
    case WRITE_LEVEL:
        return check(thread,
                     device->write_level(device, now, request->level, request->volts, failure));
    case READ_SCAN:
        return read_scan(thread, request);
    case START_STREAM:
        return device->start_stream(device, now, &request->period, &thread->refusal);
    default:
        return true;
    }
}

static void answer_requests(struct device_thread *thread)
{
    uint64_t last = atomic_load(&thread->asked);
    for (uint64_t number = atomic_load(&thread->answered) + 1; number <= last; number++) {
        struct request *request = &thread->ring[number % RING];
        request->began = monotonic_time();
        request->worked = carry_out(thread, request);
        request->ended = monotonic_time();
        if (request->kind <= WRITE_LEVEL)
            atomic_store(&thread->written_at, request->ended);
        atomic_store(&thread->answered, number);
    }
}

static void publish_inputs(struct device_thread *thread, const struct line_set *inputs)
{
    for (size_t i = 0; i < COUNT_OF(inputs->bits); i++)
        atomic_store(&thread->inputs[i], inputs->bits[i]);
}

static void read_device(struct device_thread *thread)
{
    struct device *device = thread->device;
    struct line_set inputs = {0};
    if (!lines_empty(&device->inputs) &&
        check(thread, device->read_inputs(device, monotonic_time(), &inputs, &thread->failure)))
        publish_inputs(thread, &inputs);
    for (struct scan scan;
         thread->streams && !is_lost(thread) && queue_percent_full(&thread->scans) < 99;) {
        enum stream_result result =
            device->next_scan(device, monotonic_time(), &scan, &thread->failure);
        if (!check(thread, result != STREAM_FAILED) || result == STREAM_EMPTY)
            break;
        queue_push(&thread->scans, 0, &scan, sizeof scan);
    }
}

static void *serve_device(void *context)
{
    struct device_thread *thread = context;
    struct error ignored; /* the tick thread gives the same warning */
    realtime_enter(DEVICE_PRIORITY, &ignored);
    for (bool last = false; !last; atomic_fetch_add(&thread->rounds, 1)) {
        sem_wait(&thread->wanted);
        while (sem_trywait(&thread->wanted) == 0)
            continue;
        last = atomic_load(&thread->stopping);
        answer_requests(thread);
        if (atomic_exchange(&thread->ticked, false) && !is_lost(thread))
            read_device(thread);
    }
    return NULL;
}

/* ---- The tick thread ---- */

struct device_thread *device_thread_start(struct device *device, bool streams,
                                          const struct line_set *inputs, struct error *error)
{
    struct device_thread *thread = allocate(1, sizeof *thread);
    /* Touched now, so that no request meets a page fault. */
    explicit_bzero(thread, sizeof *thread);
    thread->device = device;
    thread->streams = streams;
    publish_inputs(thread, inputs);
    sem_init(&thread->wanted, 0, 0);
    queue_init(&thread->scans, SCAN_BYTES);
    if (thread_start(&thread->thread, "device", serve_device, thread, error))
        return thread;
    device_thread_free(thread);
    return NULL;
}

void device_thread_stop(struct device_thread *thread)
{
    atomic_store(&thread->stopping, true);
    sem_post(&thread->wanted);
    pthread_join(thread->thread, NULL);
}

void device_thread_free(struct device_thread *thread)
{
    queue_free(&thread->scans);
    free(thread);
}

uint64_t device_thread_ask(struct device_thread *thread, const struct request *request)
{
    uint64_t number = atomic_load(&thread->asked) + 1;
    /* There is always room to make it safe, since a rig asks that only a few times a second. */
    if (number - atomic_load(&thread->answered) >
        (request->kind == MAKE_SAFE ? RING : MOST_UNANSWERED)) {
        atomic_store(&thread->given_up, true);
        return 0;
    }
    thread->ring[number % RING] = *request;
    thread->ring[number % RING].asked = monotonic_time();
    atomic_store(&thread->asked, number);
    sem_post(&thread->wanted);
    return number;
}

const struct request *device_thread_answer(const struct device_thread *thread, uint64_t number)
{
    static const struct request failed;
    if (number == 0 || atomic_load(&thread->asked) - number >= RING)
        return &failed;
    if (number <= atomic_load(&thread->answered))
        return &thread->ring[number % RING];
    return is_lost(thread) ? &failed : NULL;
}

const struct error *device_thread_refusal(const struct device_thread *thread)
{
    return &thread->refusal;
}

nanos device_thread_behind_since(const struct device_thread *thread)
{
    uint64_t last = atomic_load(&thread->asked);
    for (uint64_t number = atomic_load(&thread->answered) + 1; number <= last; number++)
        if (thread->ring[number % RING].kind <= WRITE_LEVEL)
            return thread->ring[number % RING].asked;
    return NEVER;
}

nanos device_thread_written_at(const struct device_thread *thread)
{
    return atomic_load(&thread->written_at);
}

bool device_thread_tick(struct device_thread *thread, nanos now, struct error *error)
{
    if (silence_of(&thread->watch, atomic_load(&thread->rounds), now) > LONGEST_ROUND)
        atomic_store(&thread->given_up, true);
    atomic_store(&thread->ticked, true);
    sem_post(&thread->wanted);
    if (!is_lost(thread))
        return true;
    *error = atomic_load(&thread->failed) ? thread->failure : (struct error){""};
    return false;
}

struct line_set device_thread_inputs(const struct device_thread *thread)
{
    struct line_set inputs;
    for (size_t i = 0; i < COUNT_OF(inputs.bits); i++)
        inputs.bits[i] = atomic_load(&thread->inputs[i]);
    return inputs;
}

bool device_thread_take_scan(struct device_thread *thread, struct scan *scan)
{
    struct record record;
    bool taken = queue_pop(&thread->scans, &record);
    if (taken)
        memcpy(scan, record.body, sizeof *scan);
    return taken;
}
