#include "library/file.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/memory.h"

struct library_file {
    struct library_file *next;
    dev_t device;
    ino_t inode;
    size_t holders;
    int claimant, observer; /* two, because a descriptor does not see its own locks */
};

static pthread_mutex_t held_lock = PTHREAD_MUTEX_INITIALIZER;
static struct library_file *held;

static struct library_file *open_file(const char *path, const struct stat *status)
{
    int claimant = open(path, O_RDONLY | O_CLOEXEC);
    int observer = claimant < 0 ? -1 : open(path, O_RDONLY | O_CLOEXEC);
    if (observer < 0) {
        int cause = errno;
        if (claimant >= 0)
            close(claimant);
        errno = cause;
        return NULL;
    }
    struct library_file *file = allocate(1, sizeof *file);
    *file = (struct library_file){held, status->st_dev, status->st_ino, 0, claimant, observer};
    return held = file;
}

struct library_file *file_hold(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return NULL;
    pthread_mutex_lock(&held_lock);
    struct library_file *file = held;
    while (file && (file->device != status.st_dev || file->inode != status.st_ino))
        file = file->next;
    if (file || (file = open_file(path, &status)))
        file->holders++;
    pthread_mutex_unlock(&held_lock);
    return file;
}

void file_release(struct library_file *file)
{
    pthread_mutex_lock(&held_lock);
    if (file && --file->holders == 0) {
        struct library_file **link = &held;
        while (*link != file)
            link = &(*link)->next;
        *link = file->next;
        close(file->claimant);
        close(file->observer);
        free(file);
    }
    pthread_mutex_unlock(&held_lock);
}

/* A claim is a lock on one byte, far past any data and past the bytes that SQLite locks. */
static struct flock claim_on(int64_t session, short type)
{
    const int64_t first_byte = INT64_C(1) << 62;
    return (struct flock){.l_type = type,
                          .l_whence = SEEK_SET,
                          .l_start = first_byte + (session & (first_byte - 1)),
                          .l_len = 1};
}

void file_claim(struct library_file *file, int64_t session, bool claimed)
{
    struct flock lock = claim_on(session, claimed ? F_RDLCK : F_UNLCK);
    fcntl(file->claimant, F_OFD_SETLK, &lock);
}

bool file_is_claimed(const struct library_file *file, int64_t session)
{
    struct flock lock = claim_on(session, F_WRLCK);
    return fcntl(file->observer, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}
