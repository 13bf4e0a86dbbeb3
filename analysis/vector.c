#include "analysis/vector.h"

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#include "support/vectorised.h"

/* The compiler may not reorder a sum of doubles, so the loops keep four rows of four themselves. */
enum { LANES = 4, ROWS = 4, STRIDE = LANES * ROWS };
typedef double lanes __attribute__((vector_size(LANES * sizeof(double)), aligned(1), may_alias));
typedef int64_t mask __attribute__((vector_size(LANES * sizeof(int64_t))));

#define LOAD(samples) (*(const lanes *)(samples))
#define INLINE static inline __attribute__((always_inline))

/* A short run is added up in plain order, so that it rounds as anyone's own script would. */
enum { SHORT_RUN = 256 };

INLINE double sum_of_all(const double *samples, size_t count, bool squares)
{
    lanes rows[ROWS] = {{0}};
    size_t i = 0;
    for (; (squares || count > SHORT_RUN) && i + STRIDE <= count; i += STRIDE) {
        for (size_t row = 0; row < ROWS; row++) {
            lanes x = LOAD(samples + i + row * LANES);
            if (squares)
                x *= x;
            rows[row] += x;
        }
    }
    lanes all = (rows[0] + rows[1]) + (rows[2] + rows[3]);
    double sum = (all[0] + all[1]) + (all[2] + all[3]);
    for (; i < count; i++)
        sum += squares ? samples[i] * samples[i] : samples[i];
    return sum;
}

/* Gaps are rare, so the quick way is tried first. */
VECTORISED static double sum_present(const double *samples, size_t count, bool squares,
                                     size_t *present)
{
    double sum = squares ? sum_of_all(samples, count, true) : sum_of_all(samples, count, false);
    *present = count;
    if (isnan(sum)) {
        sum = 0;
        for (size_t i = 0; i < count; i++) {
            if (isnan(samples[i]))
                --*present;
            else
                sum += squares ? samples[i] * samples[i] : samples[i];
        }
    }
    return *present > 0 ? sum : NAN;
}

double vector_sum(const double *samples, size_t count)
{
    return sum_present(samples, count, false, &count);
}

double vector_mean(const double *samples, size_t count)
{
    double sum = sum_present(samples, count, false, &count);
    return sum / (double)count;
}

double vector_rms(const double *samples, size_t count)
{
    double sum = sum_present(samples, count, true, &count);
    return sqrt(sum / (double)count);
}

size_t vector_present(const double *samples, size_t count)
{
    sum_present(samples, count, true, &count);
    return count;
}

/* Orders doubles as their values do. */
static uint64_t rank_of(double value)
{
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    return bits >> 63 ? ~bits : bits | 1ULL << 63;
}

/* Finds it a byte of its rank at a time, which needs no copy of the samples. */
static double nth_lowest(const double *samples, size_t count, size_t n)
{
    uint64_t known = 0;
    double found = NAN;
    for (int shift = 56; shift >= 0; shift -= 8) {
        size_t counts[256] = {0}, byte = 0;
        double examples[256] = {0};
        for (size_t i = 0; i < count; i++) {
            uint64_t rank = rank_of(samples[i]) >> shift;
            if (!isnan(samples[i]) && rank >> 8 == known) {
                counts[rank & 0xff]++;
                examples[rank & 0xff] = samples[i];
            }
        }
        while (n >= counts[byte])
            n -= counts[byte++];
        known = known << 8 | byte;
        found = examples[byte];
    }
    return found;
}

double vector_median(const double *samples, size_t count)
{
    size_t present = vector_present(samples, count);
    if (present == 0)
        return NAN;
    double upper = nth_lowest(samples, count, present / 2);
    return present % 2 ? upper : (nth_lowest(samples, count, present / 2 - 1) + upper) / 2;
}

/* A search may look at a sample twice, so its last stride overlaps the one before. */
INLINE size_t next_stride(size_t at, size_t count)
{
    return at + 2 * (size_t)STRIDE <= count ? at + STRIDE : count - STRIDE;
}

/* The first sample that, times `sign`, is `level` or more. */
INLINE size_t first_reaching(const double *samples, size_t count, double sign, double level)
{
    size_t i = 0;
    for (; count >= STRIDE; i = next_stride(i, count)) {
        mask hits = {0};
        for (size_t row = 0; row < ROWS; row++)
            hits |= (mask)(LOAD(samples + i + row * LANES) * sign >= level) & (mask){1, 2, 4, 8}
                                                                                  << row * LANES;
        uint64_t bits = (uint64_t)(hits[0] | hits[1] | hits[2] | hits[3]);
        if (bits)
            return i + (size_t)__builtin_ctzll(bits);
        if (i + STRIDE == count)
            return count;
    }
    while (i < count && !(samples[i] * sign >= level))
        i++;
    return i;
}

INLINE void raise_to(lanes *best, const lanes *candidates)
{
    mask higher = (mask)(*candidates > *best);
    *best = (lanes)(((mask)*candidates & higher) | ((mask)*best & ~higher));
}

INLINE size_t extreme(const double *samples, size_t count, double sign)
{
    double best = -INFINITY;
    lanes rows[ROWS];
    for (size_t row = 0; row < ROWS; row++)
        rows[row] = (lanes){best, best, best, best};
    for (size_t i = 0; count >= STRIDE; i = next_stride(i, count)) {
        for (size_t row = 0; row < ROWS; row++) {
            const lanes candidates = LOAD(samples + i + row * LANES) * sign;
            raise_to(&rows[row], &candidates);
        }
        if (i + STRIDE == count)
            break;
    }
    for (size_t row = 1; row < ROWS; row++)
        raise_to(&rows[0], &rows[row]);
    for (size_t lane = 0; lane < LANES; lane++)
        best = rows[0][lane] > best ? rows[0][lane] : best;
    for (size_t i = 0; count < STRIDE && i < count; i++)
        best = samples[i] * sign > best ? samples[i] * sign : best;
    return first_reaching(samples, count, sign, best);
}

VECTORISED size_t vector_peak(const double *samples, size_t count)
{
    return extreme(samples, count, 1);
}

VECTORISED size_t vector_trough(const double *samples, size_t count)
{
    return extreme(samples, count, -1);
}

VECTORISED size_t vector_first_above(const double *samples, size_t count, double level)
{
    return first_reaching(samples, count, 1, nextafter(level, INFINITY));
}

VECTORISED size_t vector_first_below(const double *samples, size_t count, double level)
{
    return first_reaching(samples, count, -1, nextafter(-level, INFINITY));
}

size_t vector_second_peak(const double *samples, size_t count, double dip)
{
    size_t peak = vector_peak(samples, count), best = count;
    if (peak == count)
        return count;
    double lowest = samples[peak];
    for (size_t i = peak; i-- > 0;) {
        lowest = fmin(lowest, samples[i]);
        if (samples[i] - lowest > dip && (best == count || samples[i] >= samples[best]))
            best = i;
    }
    lowest = samples[peak];
    for (size_t i = peak + 1; i < count; i++) {
        lowest = fmin(lowest, samples[i]);
        if (samples[i] - lowest > dip && (best == count || samples[i] > samples[best]))
            best = i;
    }
    return best;
}

size_t vector_first_held(const double *samples, size_t count, double level, size_t run)
{
    for (size_t i = 0, held = 0; i < count; i++) {
        held = samples[i] > level ? held + 1 : 0;
        if (held > 0 && held >= run)
            return i + 1 - held;
    }
    return count;
}

size_t vector_cycles(const double *samples, size_t count, double level, double swing)
{
    size_t cycles = 0;
    bool up = false;
    double turn = -INFINITY; /* the highest sample while up, and the lowest while down */
    for (size_t i = 0; i < count; i++) {
        double x = samples[i];
        if (up ? turn - x > swing : x - turn > swing && x > level) {
            up = !up;
            cycles += up;
            turn = x;
        }
        turn = up ? fmax(turn, x) : fmin(turn, x);
    }
    return cycles;
}

size_t vector_levels(const double *samples, size_t count, size_t most)
{
    double seen[MOST_COUNTED_VALUES];
    size_t levels = 0;
    for (size_t i = 0; i < count && levels < most && levels < MOST_COUNTED_VALUES; i++) {
        bool known = isnan(samples[i]);
        for (size_t j = 0; j < levels; j++)
            known |= seen[j] == samples[i];
        if (!known)
            seen[levels++] = samples[i];
    }
    return levels;
}

/* Lowers `level` to the highest value under it, and returns how often that occurs. */
static size_t count_next_level(const double *samples, size_t count, double *level)
{
    double highest = -INFINITY;
    size_t times = 0;
    for (size_t i = 0; i < count; i++) {
        if (samples[i] >= highest && samples[i] < *level) {
            times = samples[i] == highest ? times + 1 : 1;
            highest = samples[i];
        }
    }
    *level = highest;
    return times;
}

/* A round peak stays on its top step of an A/D no longer than on the three below it together. */
VECTORISED bool vector_is_clipped(const double *samples, size_t count)
{
    enum { STEPS_BELOW = 3, LEAST_TIMES = 5 };
    size_t peak = extreme(samples, count, 1), times = 0, below = 0;
    for (size_t i = peak; i < count; times++)
        i += 1 + first_reaching(samples + i + 1, count - i - 1, 1, samples[peak]);
    if (times < LEAST_TIMES)
        return false;
    double level = samples[peak];
    for (int step = 0; step < STEPS_BELOW && 2 * times > 3 * below; step++)
        below += count_next_level(samples, count, &level);
    return below > 0 && 2 * times > 3 * below;
}

double vector_around(const double *samples, size_t count, size_t index)
{
    if (index > 0 && index + 1 < count) {
        double sum = samples[index - 1] + samples[index] + samples[index + 1];
        if (!isnan(sum))
            return sum / 3;
    }
    size_t first = index - (index > 0), end = index + 1 + (index + 1 < count);
    return vector_mean(samples + first, end - first);
}

VECTORISED void vector_calibrate(double *to, const double *from, size_t count, double gain,
                                 double offset)
{
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        *(lanes *)(to + i) = LOAD(from + i) * gain + offset;
    for (; i < count; i++)
        to[i] = from[i] * gain + offset;
}

VECTORISED void vector_rectify(double *samples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = fabs(samples[i]);
}

/* Two doubles hold the sum, because a long double has a different precision on each processor. */
struct running_sum {
    double sum, lost;
    ptrdiff_t present, nonzero;
};

/* Knuth's two-sum, which finds exactly what an addition rounds away. */
static void add_exactly(struct running_sum *run, double term)
{
    double sum = run->sum + term, taken = sum - run->sum;
    run->lost += (run->sum - (sum - taken)) + (term - taken);
    run->sum = sum;
}

/* The remainder corrects the quotient, so that a level stretch keeps its level to the last bit. */
static double running_mean(const struct running_sum *run)
{
    double count = (double)run->present, mean = run->sum / count;
    return isfinite(mean) ? mean + (fma(-mean, count, run->sum) + run->lost) / count : mean;
}

/* What rounding left behind is dropped whenever only zeros remain, so that silence stays silent. */
static void run_by(struct running_sum *run, double sample, int sign)
{
    if (isnan(sample))
        return;
    run->present += sign;
    run->nonzero += sample != 0 ? sign : 0;
    if (run->nonzero > 0)
        add_exactly(run, sign * sample);
    else
        run->sum = run->lost = 0;
}

/* Backward, because a mean needs only samples that are still to be replaced. */
void vector_smooth(double *samples, size_t count, size_t width)
{
    struct running_sum run = {0};
    for (size_t i = count > width ? count - width : 0; i < count; i++)
        run_by(&run, samples[i], 1);
    for (size_t i = count; width > 1 && i-- > 0;) {
        double sample = samples[i];
        if (!isnan(sample))
            samples[i] = running_mean(&run);
        run_by(&run, sample, -1);
        if (i >= width)
            run_by(&run, samples[i - width], 1);
    }
}
