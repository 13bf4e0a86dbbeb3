#include "support/bundle.h"

#include <stdio.h>
#include <strings.h>

const struct bundled_file *bundle_find(const char *folder, const char *name)
{
    char path[256];
    snprintf(path, sizeof path, "%s%s.fs", folder, name);
    for (const struct bundled_file *file = bundled_files; file->name; file++)
        if (strcasecmp(file->name, path) == 0)
            return file;
    return NULL;
}
