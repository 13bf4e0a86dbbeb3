/* Division with more than a cell above the line. */
#include "kernel/wordsets/wordsets.h"

static double_ucell magnitude(double_cell value)
{
    return value < 0 ? -(double_ucell)value : (double_ucell)value;
}

static ucell pop_divisor(struct task *task)
{
    ucell divisor = (ucell)task_pop(task);
    if (divisor == 0)
        task_throw(task, THROW_DIVISION_BY_ZERO);
    return divisor;
}

WORD(divide_unsigned)
{
    ucell divisor = pop_divisor(task);
    double_ucell dividend = task_pop_double(task);
    if (dividend >> 64 >= divisor)
        task_throw(task, THROW_OUT_OF_RANGE);
    ucell quotient = (ucell)(dividend / divisor);
    task_push(task, (cell)((ucell)dividend - quotient * divisor));
    task_push(task, (cell)quotient);
}

static void divide_signed(struct task *task, bool floored)
{
    cell divisor = (cell)pop_divisor(task);
    double_cell dividend = (double_cell)task_pop_double(task);
    bool negative = (dividend < 0) != (divisor < 0);
    double_ucell size = magnitude(dividend) / magnitude(divisor);
    size += floored && negative && size * magnitude(divisor) != magnitude(dividend);
    if (size > (double_ucell)INT64_MAX + negative)
        task_throw(task, THROW_OUT_OF_RANGE);
    ucell quotient = negative ? -(ucell)size : (ucell)size;
    task_push(task, (cell)((ucell)dividend - quotient * (ucell)divisor));
    task_push(task, (cell)quotient);
}

WORD(divide_floored)
{
    divide_signed(task, true);
}

WORD(divide_symmetric)
{
    divide_signed(task, false);
}

/* The product has three cells, and is divided a cell at a time. */
WORD(scale_double)
{
    cell divisor = (cell)pop_divisor(task), factor = task_pop(task);
    double_cell value = (double_cell)task_pop_double(task);
    bool negative = ((value < 0) != (factor < 0)) != (divisor < 0);
    double_ucell low = (ucell)magnitude(value) * magnitude(factor);
    double_ucell high = (magnitude(value) >> 64) * magnitude(factor) + (low >> 64);
    double_ucell upper = high / magnitude(divisor);
    double_ucell rest = (high % magnitude(divisor)) << 64 | (ucell)low;
    double_ucell size = upper << 64 | rest / magnitude(divisor);
    size += negative && rest % magnitude(divisor) != 0;
    if (upper > (ucell)1 << 63 || size > ((double_ucell)1 << 127) - !negative)
        task_throw(task, THROW_OUT_OF_RANGE);
    task_push_double(task, negative ? -size : size);
}

static const struct c_word words[] = {
    {"UM/MOD", "( ud u -- remainder quotient )", "Divides a double by a cell, unsigned.",
     divide_unsigned, WORD_FORESEEN},
    {"FM/MOD", "( d n -- remainder quotient )", "Divides a double by a cell, rounding down.",
     divide_floored, WORD_FORESEEN},
    {"SM/REM", "( d n -- remainder quotient )", "Divides a double by a cell, rounding toward 0.",
     divide_symmetric, WORD_FORESEEN},
    {"M*/", "( d1 n1 n2 -- d2 )",
     "Multiplies d1 by n1 and divides by n2, without overflow between.", scale_double,
     WORD_FORESEEN},
};
WORD_SET(arithmetic_words, "Arithmetic and logic", words);
