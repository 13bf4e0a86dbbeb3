/* An error is one sentence for the user: the place, the cause and, if known, the remedy. */
#ifndef FIRST_SUPPORT_ERROR_H
#define FIRST_SUPPORT_ERROR_H

#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>

#define UNUSED __attribute__((unused))
#define PRINTF_LIKE(index) __attribute__((format(printf, index, (index) + 1)))
/* Within such a function: prints its arguments into an array, and gives the full length. */
#define PRINT_ARGUMENTS(array, format)                                                             \
    ({                                                                                             \
        va_list arguments;                                                                         \
        va_start(arguments, format);                                                               \
        int length_ = vsnprintf(array, sizeof(array), format, arguments);                          \
        va_end(arguments);                                                                         \
        length_;                                                                                   \
    })
/* For qsort. */
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

struct error {
    char text[1024];
};

/* Neither allocates, so the tick thread may call them. */
void error_set(struct error *error, const char *format, ...) PRINTF_LIKE(2);
void error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);

/* For `return FAIL(error, "...");` in a function that returns whether it worked. */
#define FAIL(error, ...) (error_set(error, __VA_ARGS__), false)

#endif
