#include "support/error.h"

#include <stdio.h>

void error_set(struct error *error, const char *format, ...)
{
    PRINT_ARGUMENTS(error->text, format);
}

void error_prefix(struct error *error, const char *format, ...)
{
    const struct error cause = *error;
    int length = PRINT_ARGUMENTS(error->text, format);
    if (length >= 0 && (size_t)length < sizeof error->text)
        snprintf(error->text + length, sizeof error->text - (size_t)length, "%s", cause.text);
}
