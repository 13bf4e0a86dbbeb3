/* Linux numbers devices as it finds them, and udev gives them names that outlast a restart. */
#ifndef FIRST_SUPPORT_LASTING_NAME_H
#define FIRST_SUPPORT_LASTING_NAME_H

#include <limits.h>

/* The first link that matches a pattern, leads to the device and lacks the text `unless`, which may
 * be NULL. Or else the path itself. */
void find_lasting_name(const char *path, const char *pattern, const char *unless,
                       char name[PATH_MAX]);

#endif
