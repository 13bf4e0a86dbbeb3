#include "drivers/sound/running_card.h"

#include <sys/param.h>

#include "drivers/clock.h"
#include "drivers/sound/player.h"
#include "support/module.h"
#include "support/thread.h"

/* Some drivers move a card's position only at the kernel's ticks, of which there are at least 100 a
 * second. */
static const nanos COARSEST_STEP = 10 * MILLISECOND, JITTER = MILLISECOND;

const struct card_functions *load_card_functions(struct error *error)
{
    static const struct module module = {"alsa", "a sound card needs ALSA", "libasound2-dev"};
    return module_load(&module, error);
}

/* The threads that a sound server's plug-in starts must leave signals to ours. */
bool running_card_open(struct running_card *running, const struct card_request *request,
                       struct error *error)
{
    const sigset_t before = block_signals();
    const struct card_functions *alsa = load_card_functions(error);
    *running =
        (struct running_card){alsa ? alsa->open(request, error) : NULL, .rate = request->rate};
    restore_signals(&before);
    return running->card;
}

bool running_card_start(struct running_card *running, struct error *error)
{
    /* The kernel's USB driver reports every failure to start as an overrun. */
    enum { MOST_VAIN_STARTS = 8 };
    if (++running->vain_starts > MOST_VAIN_STARTS)
        return FAIL(error, CARD_WILL_NOT_START);
    bool started = running->card->start(running->card, error) != CARD_FAILED;
    running->heard_at = monotonic_time();
    running->reached = 0;
    clock_map_start(&running->map, running->heard_at, JITTER);
    return started;
}

enum card_result running_card_await(struct running_card *running, nanos *next, struct error *error)
{
    struct card_position at;
    enum card_result result = running->card->await(running->card, &at, error);
    if (result == CARD_QUIET && monotonic_time() - running->heard_at > SECOND) {
        error_set(error, "it has stood still for a second. Plug it in again, and see `dmesg`.");
        return CARD_FAILED;
    }
    if (result != CARD_READY)
        return result;
    nanos step = COARSEST_STEP + time_of_frames((int64_t)running->card->period, running->rate);
    enum clock_verdict verdict =
        at.reached <= running->reached
            ? CLOCK_FOLLOWED
            : clock_map_observe(&running->map, time_of_frames(at.reached, running->rate),
                                at.time - step, at.time);
    if (verdict == CLOCK_LOST) {
        error_set(error,
                  "it does not keep to its rate. Name the card itself, as `first rig probe` does.");
        return CARD_FAILED;
    }
    running->jumps += verdict == CLOCK_JUMPED;
    running->reached = MAX(at.reached, running->reached);
    running->heard_at = at.time;
    running->vain_starts = 0;
    *next = clock_map_estimate(&running->map, time_of_frames(at.next, running->rate));
    return CARD_READY;
}
