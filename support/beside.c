#include "support/beside.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "support/error.h"

bool find_beside_program(const char *name, char path[PATH_MAX])
{
    static const char *const places[] = {"", "/../lib/first"};
    char folder[PATH_MAX] = "";
    if (readlink("/proc/self/exe", folder, sizeof folder - 1) > 0)
        *strrchr(folder, '/') = '\0';
    for (size_t i = 0; i < COUNT_OF(places); i++)
        if (snprintf(path, PATH_MAX, "%s%s/%s", folder, places[i], name) < PATH_MAX &&
            access(path, F_OK) == 0)
            return true;
    return false;
}
