#include "support/scratch.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *folder(void)
{
    const char *chosen = getenv("TMPDIR");
    return chosen && chosen[0] ? chosen : access("/var/tmp", W_OK) == 0 ? "/var/tmp" : "/tmp";
}

static bool refuse(struct error *error)
{
    return FAIL(error, "cannot write a working file in %s: %s. TMPDIR can name another folder.",
                folder(), strerror(errno));
}

int scratch_open(struct error *error)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/first-XXXXXX", folder());
    int file = mkostemp(path, O_CLOEXEC);
    if (file < 0)
        refuse(error);
    else
        unlink(path);
    return file;
}

bool scratch_write(int file, const void *bytes, size_t size, struct error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t written = write(file, (const char *)bytes + done, size - done);
        if (written < 0 && errno != EINTR)
            return refuse(error);
        done += written > 0 ? (size_t)written : 0;
    }
    return true;
}

bool read_at(int file, uint64_t offset, void *bytes, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t got = pread(file, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (got == 0 || (got < 0 && errno != EINTR))
            return false;
        done += got > 0 ? (size_t)got : 0;
    }
    return true;
}

struct descriptor_path path_of_descriptor(int file)
{
    struct descriptor_path path;
    snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", file);
    return path;
}
