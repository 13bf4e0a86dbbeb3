#include "support/replace.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/buffer.h"
#include "support/memory.h"
#include "support/plain.h"
#include "support/random.h"

static bool give_up(struct replacement *replacement, struct error *error)
{
    error_set(error, "%s: cannot write it: %s", replacement->path, strerror(errno ? errno : EIO));
    replacement_abandon(replacement);
    return false;
}

/* In the target's folder, since a rename is atomic only within one file system. */
static char *name_beside(const char *target)
{
    const char *slash = strrchr(target, '/');
    struct buffer name = {0};
    buffer_add(&name, target, slash ? (size_t)(slash + 1 - target) : 0);
    buffer_print(&name, ".first-%d-%" PRIu64 ".part", getpid(), random_fresh_seed());
    return name.bytes;
}

bool replacement_start(struct replacement *replacement, const char *path, struct error *error)
{
    *replacement = (struct replacement){.path = path};
    struct stat old;
    bool exists = stat(path, &old) == 0;
    if (!path[0] || (exists && access(path, W_OK) != 0))
        return give_up(replacement, error);
    if (exists && !S_ISREG(old.st_mode)) {
        replacement->file = plain_if_terminal(fopen(path, "we"), PLAIN);
        return replacement->file || give_up(replacement, error);
    }
    replacement->target = exists ? realpath(path, NULL) : copy_text(path);
    if (!replacement->target)
        return give_up(replacement, error);
    replacement->temporary = name_beside(replacement->target);
    replacement->file = fopen(replacement->temporary, "wxe");
    if (!replacement->file)
        return give_up(replacement, error);
    if (exists)
        fchmod(fileno(replacement->file), old.st_mode & 0777);
    return true;
}

bool replacement_finish(struct replacement *replacement, struct error *error)
{
    FILE *file = replacement->file;
    if (fflush(file) != 0 || ferror(file))
        return give_up(replacement, error);
    if (replacement->temporary &&
        (fsync(fileno(file)) != 0 || rename(replacement->temporary, replacement->target) != 0))
        return give_up(replacement, error);
    replacement_abandon(replacement);
    return true;
}

void replacement_abandon(struct replacement *replacement)
{
    if (replacement->file) {
        fclose(replacement->file);
        if (replacement->temporary)
            unlink(replacement->temporary);
    }
    free(replacement->temporary);
    free(replacement->target);
    *replacement = (struct replacement){0};
}

bool replace_file(const char *path, const void *bytes, size_t length, struct error *error)
{
    struct replacement replacement;
    if (!replacement_start(&replacement, path, error))
        return false;
    if (length > 0)
        fwrite(bytes, 1, length, replacement.file);
    return replacement_finish(&replacement, error);
}

bool same_file(const char *path, const char *other)
{
    struct stat a, b;
    return stat(path, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}
