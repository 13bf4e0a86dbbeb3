#include "support/endings.h"

#include <string.h>
#include <strings.h>

bool has_ending(const char *path, const char *endings)
{
    const char *dot = strrchr(basename(path), '.');
    for (size_t length; dot && *endings; endings += length + strspn(endings + length, " "))
        if ((length = strcspn(endings, " ")) == strlen(dot) &&
            strncasecmp(dot, endings, length) == 0)
            return true;
    return false;
}
