#include "console/eye_options.h"

#include <stdlib.h>

#include "console/command.h"

bool region_option(const char *argument, struct region *region)
{
    int *const numbers[] = {&region->left, &region->top, &region->width, &region->height};
    const char *at = argument;
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        char *end;
        long number = strtol(at, &end, 10);
        if (end == at || *end != (i + 1 < COUNT_OF(numbers) ? ',' : '\0') ||
            number < (i < 2 ? 0 : SHORTEST_SIDE) || number > LONGEST_SIDE)
            return wrong_usage("--region takes the left, top, width and height in whole pixels, "
                               "such as 200,140,236,200; not \"%s\"",
                               argument) == STATUS_OK;
        *numbers[i] = (int)number;
        at = end + 1;
    }
    return true;
}

bool threshold_option(const char *argument, int *threshold)
{
    int64_t grey;
    if (!whole_option("--threshold", argument, 0, GREYS - 1, &grey))
        return false;
    *threshold = (int)grey;
    return true;
}

bool take_eye_option(int letter, const char *argument, struct eye *eye)
{
    eye->is_bright |= letter == 'B';
    return letter == 'R'   ? region_option(argument, &eye->region)
           : letter == 'T' ? threshold_option(argument, &eye->threshold)
                           : letter == 'B';
}
