#include "support/status.h"

#include <stdarg.h>
#include <stdio.h>

static char invocation[64] = "first";

void set_current_command(const char *name)
{
    snprintf(invocation, sizeof invocation, "first %s", name);
}

enum exit_status wrong_usage(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s: ", invocation);
    vfprintf(stderr, format, arguments);
    fprintf(stderr, "\nTry `%s --help`.\n", invocation);
    va_end(arguments);
    return STATUS_USAGE;
}

enum exit_status failed(const struct error *error)
{
    fprintf(stderr, "%s\n", error->text);
    return STATUS_FAILED;
}
