/*
 * Two words written in C. From the top of FIRST's source:
 *
 *     cc -shared -fPIC -I kernel -o median.so examples/median.c
 *     first -e 'EXTENSION median.so  3 9 4 MEDIAN-OF-3 .  BYE'
 */
#include <stdlib.h>
#include <string.h>

#include <extension.h>

static void median_of_three(struct first *first)
{
    int64_t a = first->pop(first), b = first->pop(first), c = first->pop(first);
    int64_t low = a < b ? a : b, high = a < b ? b : a;
    first->push(first, c < low ? low : c > high ? high : c);
}

static int compare(const void *left, const void *right)
{
    double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

static void median_of_floats(struct first *first)
{
    int64_t count = first->pop(first);
    const void *floats = first->memory(first, first->pop(first), count, sizeof(double));
    if (count == 0)
        first->fail(first, "FMEDIAN needs at least one number");
    double *sorted = malloc((size_t)count * sizeof *sorted);
    if (!sorted)
        first->fail(first, "FMEDIAN is out of memory");
    memcpy(sorted, floats, (size_t)count * sizeof *sorted);
    qsort(sorted, (size_t)count, sizeof *sorted, compare);
    double median = (sorted[(count - 1) / 2] + sorted[count / 2]) / 2;
    /* Before the push, which does not return if the stack is full. */
    free(sorted);
    first->push_float(first, median);
}

static const struct first_word words[] = {
    {"MEDIAN-OF-3", "( n1 n2 n3 -- n )", "The middle one of three numbers.", median_of_three,
     FIRST_QUICK},
    {"FMEDIAN", "( addr n -- ) ( F: -- r )", "The median of n floats.", median_of_floats,
     FIRST_SLOW},
};
FIRST_EXTENSION(words);
