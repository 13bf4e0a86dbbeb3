/* Floating-point functions and conversions. */
#include <math.h>

#include "kernel/wordsets/wordsets.h"

enum { STEPS_A_FUNCTION = 3 };

#define FUNCTIONS(X)                                                                               \
    X("FSIN", sin, "The sine of an angle in radians.")                                             \
    X("FCOS", cos, "The cosine of an angle in radians.")                                           \
    X("FTAN", tan, "The tangent of an angle in radians.")                                          \
    X("FASIN", asin, "The angle, in radians, that has this sine.")                                 \
    X("FACOS", acos, "The angle, in radians, that has this cosine.")                               \
    X("FATAN", atan, "The angle, in radians, that has this tangent.")                              \
    X("FSINH", sinh, "The hyperbolic sine.")                                                       \
    X("FCOSH", cosh, "The hyperbolic cosine.")                                                     \
    X("FTANH", tanh, "The hyperbolic tangent.")                                                    \
    X("FASINH", asinh, "The inverse hyperbolic sine.")                                             \
    X("FACOSH", acosh, "The inverse hyperbolic cosine.")                                           \
    X("FATANH", atanh, "The inverse hyperbolic tangent.")                                          \
    X("FEXP", exp, "Raises e to the power r1.")                                                    \
    X("FEXPM1", expm1, "Raises e to the power r1 and subtracts 1, precisely near 0.")              \
    X("FLN", log, "The natural logarithm.")                                                        \
    X("FLNP1", log1p, "The natural logarithm of r1 + 1, precisely near 0.")                        \
    X("FLOG", log10, "The logarithm to base 10.")                                                  \
    X("FLOOR", floor, "Rounds down to a whole float.")                                             \
    X("FROUND", nearbyint, "Rounds to the nearest whole float; a half goes to the even one.")      \
    X("FTRUNC", trunc, "Rounds toward 0 to a whole float.")

#define FUNCTIONS_OF_TWO(X)                                                                        \
    X("F**", pow, "Raises r1 to the power r2.")                                                    \
    X("FATAN2", atan2, "The angle, in radians, of the point whose y is r1 and whose x is r2.")     \
    X("FMIN", fmin, "The lesser of two floats.")                                                   \
    X("FMAX", fmax, "The greater of two floats.")

#define DEFINE(name, function, help)                                                               \
    WORD(apply_##function)                                                                         \
    {                                                                                              \
        task_push_float(task, function(task_pop_float(task)));                                     \
        task_charge(task, STEPS_A_FUNCTION);                                                       \
    }
#define DEFINE_OF_TWO(name, function, help)                                                        \
    WORD(apply_##function)                                                                         \
    {                                                                                              \
        double second = task_pop_float(task);                                                      \
        task_push_float(task, function(task_pop_float(task), second));                             \
        task_charge(task, STEPS_A_FUNCTION);                                                       \
    }
FUNCTIONS(DEFINE)
FUNCTIONS_OF_TWO(DEFINE_OF_TWO)

WORD(from_double)
{
    task_push_float(task, (double)(double_cell)task_pop_double(task));
}

WORD(to_double)
{
    double value = task_pop_float(task);
    if (!(value >= -0x1p127 && value < 0x1p127))
        task_throw(task, THROW_OUT_OF_RANGE);
    task_push_double(task, (double_ucell)(double_cell)value);
}

typedef float any_short_float __attribute__((aligned(1), may_alias));

WORD(fetch_short)
{
    task_push_float(task, *(any_short_float *)task_memory(task, task_pop(task), sizeof(float)));
}

WORD(store_short)
{
    any_short_float *at = task_memory(task, task_pop(task), sizeof(float));
    *at = (float)task_pop_float(task);
}

WORD(to_bits)
{
    task_push(task, float_bits(task_pop_float(task)));
}

WORD(from_bits)
{
    task_push_float(task, bits_float(task_pop(task)));
}

WORD(float_depth)
{
    task_push(task, (cell)task_float_depth(task));
}

#define ENTRY(name, function, help)                                                                \
    {name, "( F: r1 -- r2 )", help, apply_##function, WORD_FORESEEN},
#define ENTRY_OF_TWO(name, function, help)                                                         \
    {name, "( F: r1 r2 -- r3 )", help, apply_##function, WORD_FORESEEN},

static const struct c_word words[] = {
    {"D>F", "( d -- ) ( F: -- r )", "Converts a double to a float.", from_double, WORD_FORESEEN},
    {"F>D", "( -- d ) ( F: r -- )", "Converts a float to a double, dropping its fraction.",
     to_double, WORD_FORESEEN},
    {"SF@", "( addr -- ) ( F: -- r )", "Fetches a 32-bit float.", fetch_short, WORD_FORESEEN},
    {"SF!", "( addr -- ) ( F: r -- )", "Stores a 32-bit float.", store_short, WORD_FORESEEN},
    {"FDEPTH", "( -- n )", "The number of floats on the float stack.", float_depth, WORD_FORESEEN},
    INTERNAL("(F>BITS)", to_bits, WORD_FORESEEN),
    INTERNAL("(BITS>F)", from_bits, WORD_FORESEEN),
    FUNCTIONS(ENTRY) FUNCTIONS_OF_TWO(ENTRY_OF_TWO)};
WORD_SET(float_words, "Floating point", words);
