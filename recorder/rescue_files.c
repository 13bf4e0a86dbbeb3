#include "recorder/rescue_files.h"

#include <dirent.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "library/library.h"

const char *rescue_folder(const char *library, size_t index, char beside[PATH_MAX])
{
    const char *home = getenv("HOME");
    snprintf(beside, PATH_MAX, "%s", library);
    const char *folders[] = {dirname(beside), home ? home : ".", "/var/tmp", "/tmp", "/dev/shm"};
    return index < COUNT_OF(folders) ? folders[index] : NULL;
}

bool create_rescue_file(const char *folder, const char *uuid, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/rescue-%.8s-XXXXXX.first", folder, uuid);
    int file = mkostemps(path, sizeof ".first" - 1, O_CLOEXEC);
    if (file >= 0)
        close(file);
    return file >= 0;
}

/* False if the library lacks the session, as a rescue file does that only continues it. */
static bool measure(const char *path, const char *uuid, struct session_size *size)
{
    struct error ignored;
    int64_t session;
    struct library *library = library_open(path, LIBRARY_READ, &ignored);
    bool found = library && library_find_session(library, uuid, &session, &ignored) &&
                 session > 0 && library_measure_session(library, session, size, &ignored);
    library_close(library);
    return found;
}

static bool is_merged(const char *rescue, const char *library, const char *uuid)
{
    struct session_size rescued, present;
    return measure(rescue, uuid, &rescued) && measure(library, uuid, &present) &&
           rescued.trials <= present.trials && rescued.events <= present.events;
}

static bool find_in(const char *folder, const char *library, const char *uuid, char path[PATH_MAX])
{
    char pattern[64];
    snprintf(pattern, sizeof pattern, "rescue-%.8s-*.first", uuid);
    DIR *listing = opendir(folder);
    bool found = false;
    for (const struct dirent *entry; listing && !found && (entry = readdir(listing));) {
        snprintf(path, PATH_MAX, "%.3800s/%s", folder, entry->d_name);
        found = fnmatch(pattern, entry->d_name, 0) == 0 && !is_merged(path, library, uuid);
    }
    if (listing)
        closedir(listing);
    return found;
}

bool find_rescue_file(const char *library, const char *uuid, char path[PATH_MAX])
{
    char beside[PATH_MAX];
    const char *folder;
    for (size_t i = 0; (folder = rescue_folder(library, i, beside)); i++)
        if (find_in(folder, library, uuid, path))
            return true;
    return false;
}
