/* Random numbers from the session's seed. Each purpose has a stream, so none disturbs another. */
#include <inttypes.h>

#include "words/rig/words.h"

static struct random *stream_for(struct task *task, enum random_use stream)
{
    struct job *job = job_of(task);
    return &job->station->streams[job->typed ? STREAM_TYPED : stream];
}

static void draw_between(struct task *task, enum random_use stream)
{
    cell highest = task_pop(task), lowest = task_pop(task);
    if (lowest > highest)
        task_fail(task, "no number lies from %" PRId64 " to %" PRId64, lowest, highest);
    struct random *random = stream_for(task, stream);
    uint64_t span = (uint64_t)highest - (uint64_t)lowest + 1;
    task_push(task,
              (cell)((uint64_t)lowest + (span ? random_below(random, span) : random_next(random))));
}

WORD(range)
{
    draw_between(task, STREAM_CHANCE);
}

WORD(range_for_iti)
{
    draw_between(task, STREAM_ITI);
}

WORD(range_for_order)
{
    draw_between(task, STREAM_ORDER);
}

WORD(fraction)
{
    task_push_float(task, random_fraction(stream_for(task, STREAM_CHANCE)));
}

static void seed(struct task *task, void *context)
{
    struct station *station = context;
    cell number = task_pop(task);
    if (number < 0)
        task_fail(task, "a seed cannot be negative");
    seed_streams(station, (uint64_t)number);
    if (station->session.open)
        log_value(station, NEVER, "seed", (double)number);
    else
        station->seed = (uint64_t)number;
}

static const struct c_word words[] = {
    {"RANGE", "( lowest highest -- n )", "A random whole number; either bound can come.", range,
     WORD_FORESEEN},
    {"FRANDOM", "( -- ) ( F: -- r )", "A random number from 0 up to but excluding 1.", fraction,
     WORD_FORESEEN},
    {"SEED", "( n -- )", "Starts the random numbers, and those of the next session, from n.", seed,
     0},
    {"(ITI-RANGE)", "( lowest highest -- n )", "", range_for_iti, WORD_INTERNAL | WORD_FORESEEN},
    {"(ORDER-RANGE)", "( lowest highest -- n )", "", range_for_order,
     WORD_INTERNAL | WORD_FORESEEN},
};

WORD_SET(chance_words, "Chance", words);
