#include "console/command.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/nearest.h"

static void report_unknown_option(const char *typed, const struct option *options)
{
    if (strncmp(typed, "--", 2) != 0) {
        wrong_usage("unknown option -%c", optopt);
        return;
    }
    struct nearest nearest;
    nearest_start(&nearest, typed + 2, strcspn(typed + 2, "="));
    for (; options->name; options++)
        nearest_offer(&nearest, options->name, strlen(options->name));
    if (nearest.best[0])
        wrong_usage("unknown option %s. Did you mean --%s?", typed, nearest.best);
    else
        wrong_usage("unknown option %s", typed);
}

int next_option(int argc, char **argv, const char *letters, const struct option *options)
{
    /* The colon silences getopt. It goes after a sign that sets the order of arguments. */
    int sign = letters[0] == '-' || letters[0] == '+';
    char quiet[64];
    snprintf(quiet, sizeof quiet, "%.*s:%s", sign, letters, letters + sign);
    int option = getopt_long(argc, argv, quiet, options, NULL);
    if (option == ':')
        wrong_usage("%s needs a value", argv[optind - 1]);
    else if (option == '?')
        report_unknown_option(argv[optind - 1], options);
    return option == ':' ? '?' : option;
}

bool whole_option(const char *option, const char *text, int64_t lowest, int64_t highest,
                  int64_t *value)
{
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    if (end != text && *end == '\0' && errno == 0 && *value >= lowest && *value <= highest)
        return true;
    wrong_usage("%s takes a whole number from %" PRId64 " to %" PRId64 ", not \"%s\"", option,
                lowest, highest, text);
    return false;
}
