#include "scoring/vector_words.h"

#include <math.h>
#include <string.h>

#include "analysis/bend.h"
#include "analysis/filter.h"
#include "analysis/vector.h"

enum { INVALID_ADDRESS = -9, UNALIGNED = -23, SAMPLES_A_STEP = 16 };

struct vector task_pop_vector(struct task *task)
{
    cell count = task_pop(task), address = task_pop(task);
    if (count == 0)
        return (struct vector){address, NULL, 0};
    if ((uint64_t)count > SIZE_MAX / sizeof(double))
        task_throw(task, INVALID_ADDRESS);
    double *samples = task_memory(task, address, (size_t)count * sizeof(double));
    if ((size_t)address % sizeof(double) != 0)
        task_throw(task, UNALIGNED);
    task_charge(task, count / SAMPLES_A_STEP);
    return (struct vector){address, samples, (size_t)count};
}

/* For the words that go a sample at a time. */
static struct vector pop_for_slow_work(struct task *task)
{
    struct vector v = task_pop_vector(task);
    task_charge(task, (cell)v.count);
    return v;
}

static size_t pop_length(struct task *task)
{
    cell length = task_pop(task);
    return length < 1 ? 1 : (size_t)length;
}

static void push_place(struct task *task, struct vector v, size_t index)
{
    task_push(task, index < v.count ? v.address + (cell)(index * sizeof(double)) : 0);
}

static void push_sample(struct task *task, struct vector v, size_t index)
{
    task_push_float(task, index < v.count ? v.samples[index] : NAN);
}

/* A word of one line, on the vector `v` that it takes from the stack. */
#define VECTOR_WORD(name, pop, action)                                                             \
    static void name(struct task *task, void *context)                                             \
    {                                                                                              \
        (void)context;                                                                             \
        const struct vector v = pop(task);                                                         \
        action;                                                                                    \
    }
#define QUICK(name, action) VECTOR_WORD(name, task_pop_vector, action)
#define SLOW(name, action) VECTOR_WORD(name, pop_for_slow_work, action)
#define ALL v.samples, v.count

QUICK(count, task_push(task, (cell)vector_present(ALL)))
QUICK(sum, task_push_float(task, vector_sum(ALL)))
QUICK(mean, task_push_float(task, vector_mean(ALL)))
QUICK(rms, task_push_float(task, vector_rms(ALL)))
SLOW(median, task_push_float(task, vector_median(ALL)))
QUICK(highest, push_sample(task, v, vector_peak(ALL)))
QUICK(lowest, push_sample(task, v, vector_trough(ALL)))
QUICK(peak, push_place(task, v, vector_peak(ALL)))
QUICK(trough, push_place(task, v, vector_trough(ALL)))
SLOW(second_peak, push_place(task, v, vector_second_peak(ALL, task_pop_float(task))))
QUICK(above, push_place(task, v, vector_first_above(ALL, task_pop_float(task))))
QUICK(below, push_place(task, v, vector_first_below(ALL, task_pop_float(task))))
QUICK(add, vector_calibrate(v.samples, ALL, 1, task_pop_float(task)))
QUICK(scale, vector_calibrate(v.samples, ALL, task_pop_float(task), 0))
QUICK(rectify, vector_rectify(ALL))
QUICK(is_clipped, task_push(task, vector_is_clipped(ALL) ? -1 : 0))
SLOW(bend, push_place(task, v, bend_find(ALL)))
SLOW(high_pass, filter_high_pass(ALL, task_pop_float(task)))

WORD(held)
{
    size_t run = pop_length(task);
    const struct vector v = pop_for_slow_work(task);
    push_place(task, v, vector_first_held(ALL, task_pop_float(task), run));
}

WORD(cycles)
{
    const struct vector v = pop_for_slow_work(task);
    double swing = task_pop_float(task), level = task_pop_float(task);
    task_push(task, (cell)vector_cycles(ALL, level, swing));
}

WORD(levels)
{
    size_t most = pop_length(task);
    const struct vector v = task_pop_vector(task);
    task_push(task, (cell)vector_levels(ALL, most));
}

WORD(smooth)
{
    size_t width = pop_length(task);
    const struct vector v = pop_for_slow_work(task);
    vector_smooth(ALL, width);
}

WORD(notch)
{
    size_t quiet = pop_length(task);
    const struct vector v = pop_for_slow_work(task);
    double width = task_pop_float(task), centre = task_pop_float(task);
    filter_notch(ALL, quiet, centre, width);
}

WORD(missing)
{
    task_push_float(task, NAN);
}

WORD(is_missing)
{
    task_push(task, isnan(task_pop_float(task)) ? -1 : 0);
}

WORD(value_at)
{
    cell place = task_pop(task);
    double value = NAN;
    if (place)
        memcpy(&value, task_memory(task, place, sizeof value), sizeof value);
    task_push_float(task, value);
}

static const struct c_word words[] = {
    {"MISSING", "( F: -- r )",
     "The value of a gap in a vector, or of a measure that does not apply.", missing, 0},
    {"MISSING?", "( -- flag ) ( F: r -- )", "Whether a number is MISSING.", is_missing, 0},
    {"VALUE-AT", "( place -- ) ( F: -- r )", "The sample at a place; MISSING for the place 0.",
     value_at, 0},
    {"VCOUNT", "( v -- n )",
     "How many samples a vector (an address and a count of floats) has, without its gaps.", count,
     0},
    {"VSUM", "( v -- ) ( F: -- r )", "The sum of a vector.", sum, 0},
    {"VMEAN", "( v -- ) ( F: -- r )", "The mean of a vector.", mean, 0},
    {"VRMS", "( v -- ) ( F: -- r )", "The root mean square of a vector, about 0.", rms, 0},
    {"VMEDIAN", "( v -- ) ( F: -- r )", "The median of a vector.", median, 0},
    {"VMAX", "( v -- ) ( F: -- r )", "The highest sample.", highest, 0},
    {"VMIN", "( v -- ) ( F: -- r )", "The lowest sample.", lowest, 0},
    {"VPEAK", "( v -- place|0 )", "Where the highest sample is; of equal ones, the earliest.", peak,
     0},
    {"VTROUGH", "( v -- place|0 )", "Where the lowest sample is; of equal ones, the earliest.",
     trough, 0},
    {"VSECOND-PEAK", "( v -- place|0 ) ( F: dip -- )",
     "Where the highest peak is that more than this dip parts from VPEAK.", second_peak, 0},
    {"VABOVE", "( v -- place|0 ) ( F: level -- )", "Where a vector first exceeds a level.", above,
     0},
    {"VBELOW", "( v -- place|0 ) ( F: level -- )", "Where a vector is first under a level.", below,
     0},
    {"VHELD", "( v n -- place|0 ) ( F: level -- )",
     "Where a vector first exceeds a level for n samples in a row.", held, 0},
    {"VCYCLES", "( v -- n ) ( F: level swing -- )",
     "Counts rises to above a level, with a fall and a rise of more than the swing between them.",
     cycles, 0},
    {"VBEND", "( v -- place|0 )",
     "Where a vector that ends in a rise leaves the straight line that it followed until then.",
     bend, 0},
    {"VLEVELS", "( v n -- n' )",
     "How many different values a vector has, counting no further than n, or 64.", levels, 0},
    {"VCLIPPED?", "( v -- flag )",
     "Whether the highest value occurs at least five times, and half as often again as the next "
     "three together.",
     is_clipped, 0},
    {"V+", "( v -- ) ( F: r -- )", "Adds a number to every sample.", add, 0},
    {"V*", "( v -- ) ( F: r -- )", "Multiplies every sample by a number.", scale, 0},
    {"VABS", "( v -- )", "Rectifies a vector.", rectify, 0},
    {"VSMOOTH", "( v n -- )", "Replaces each sample by the mean of the n that end with it.", smooth,
     0},
    {"VHIGH-PASS", "( v -- ) ( F: corner -- )",
     "Filters out what is slower than a frequency, in cycles a sample. Nothing moves earlier.",
     high_pass, 0},
    {"VNOTCH", "( v n -- ) ( F: centre width -- )",
     "Filters out a band, in cycles a sample, starting from the hum in the first n samples.", notch,
     0},
};

void vectors_install(struct forth *forth)
{
    forth_define(forth, "Vectors", words, COUNT_OF(words), NULL);
}
