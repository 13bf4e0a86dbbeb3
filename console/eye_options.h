/* The options that say where an eye is in a picture. Each is false after a message. */
#ifndef FIRST_CONSOLE_EYE_OPTIONS_H
#define FIRST_CONSOLE_EYE_OPTIONS_H

#include "video/eye.h"

bool region_option(const char *argument, struct region *region);
bool threshold_option(const char *argument, int *threshold);

/* For getopt_long. Any letter but these is refused in silence, as '?' has had its message. */
#define EYE_OPTIONS                                                                                \
    {"region", required_argument, NULL, 'R'}, {"threshold", required_argument, NULL, 'T'},         \
    {                                                                                              \
        "bright-eye", no_argument, NULL, 'B'                                                       \
    }
bool take_eye_option(int letter, const char *argument, struct eye *eye);

#endif
