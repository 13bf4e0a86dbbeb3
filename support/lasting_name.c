#include "support/lasting_name.h"

#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void find_lasting_name(const char *path, const char *pattern, const char *unless,
                       char name[PATH_MAX])
{
    char device[PATH_MAX], other[PATH_MAX];
    glob_t links = {0};
    snprintf(name, PATH_MAX, "%s", path);
    if (!realpath(path, device))
        return;
    glob(pattern, GLOB_BRACE, NULL, &links);
    for (size_t i = 0; i < links.gl_pathc; i++) {
        const char *link = links.gl_pathv[i];
        if (realpath(link, other) && strcmp(other, device) == 0 &&
            !(unless && strstr(link, unless))) {
            snprintf(name, PATH_MAX, "%s", link);
            break;
        }
    }
    globfree(&links);
}
