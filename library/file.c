#include "library/file.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/memory.h"
#include "support/time.h"

struct library_file {
    struct library_file *next;
    dev_t device;
    ino_t inode;
    int descriptor;
    bool writable, held;
};

/* ---- Descriptors ---- */

static pthread_mutex_t files_lock = PTHREAD_MUTEX_INITIALIZER;
static struct library_file *files;

static bool is_of(const struct library_file *file, dev_t device, ino_t inode)
{
    return file->device == device && file->inode == inode;
}

static struct library_file *find_idle(const char *path, bool writable)
{
    struct stat status;
    struct library_file *file = stat(path, &status) == 0 ? files : NULL;
    while (file &&
           (file->held || file->writable != writable || !is_of(file, status.st_dev, status.st_ino)))
        file = file->next;
    return file;
}

static struct library_file *open_file(const char *path, bool writable)
{
    int descriptor = open(path, (writable ? O_RDWR : O_RDONLY) | O_CLOEXEC);
    if (descriptor < 0)
        return NULL;
    struct stat status = {0};
    fstat(descriptor, &status);
    struct library_file *file = allocate(1, sizeof *file);
    *file = (struct library_file){files, status.st_dev, status.st_ino, descriptor, writable, false};
    return files = file;
}

struct library_file *file_hold(const char *path, bool writable)
{
    pthread_mutex_lock(&files_lock);
    struct library_file *file = find_idle(path, writable);
    if (file || (file = open_file(path, writable)))
        file->held = true;
    pthread_mutex_unlock(&files_lock);
    return file;
}

static void close_if_all_idle(dev_t device, ino_t inode)
{
    for (const struct library_file *file = files; file; file = file->next)
        if (file->held && is_of(file, device, inode))
            return;
    for (struct library_file **link = &files, *file; (file = *link);) {
        if (is_of(file, device, inode)) {
            *link = file->next;
            close(file->descriptor);
            free(file);
        } else {
            link = &file->next;
        }
    }
}

void file_release(struct library_file *file)
{
    if (!file)
        return;
    fcntl(file->descriptor, F_OFD_SETLK, &(struct flock){.l_type = F_UNLCK});
    pthread_mutex_lock(&files_lock);
    file->held = false;
    close_if_all_idle(file->device, file->inode);
    pthread_mutex_unlock(&files_lock);
}

/* ---- The file on the disk ---- */

static int64_t big_endian(const uint8_t *bytes, size_t count)
{
    int64_t number = 0;
    for (size_t i = 0; i < count; i++)
        number = number << 8 | bytes[i];
    return number;
}

bool file_look(const struct library_file *file, struct file_state *state)
{
    /* Places in SQLite's header. Its count of pages holds only if the two counters agree. */
    enum { PAGE_BYTES = 16, READ_VERSION = 19, COUNTER = 24, PAGES = 28, SECOND_COUNTER = 92 };
    static const char magic[] = "SQLite format 3";
    uint8_t header[100] = {0};
    struct stat status;
    *state = (struct file_state){0};
    if (pread(file->descriptor, header, sizeof header, 0) < 0 ||
        fstat(file->descriptor, &status) != 0)
        return false;
    state->size = status.st_size;
    state->changed = status.st_ctim.tv_sec * SECOND + status.st_ctim.tv_nsec;
    if (memcmp(header, magic, sizeof magic) != 0)
        return true;
    state->expects_log = header[READ_VERSION] == 2;
    if (memcmp(header + COUNTER, header + SECOND_COUNTER, 4) == 0)
        state->stated_size = big_endian(header + PAGE_BYTES, 2) * big_endian(header + PAGES, 4);
    return true;
}

bool file_has_left(const struct library_file *file, const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? !is_of(file, status.st_dev, status.st_ino)
                                    : errno == ENOENT || errno == ENOTDIR;
}

/* ---- Locks ---- */

/* SQLite's readers lock these bytes. FIRST's own are far past any data. */
static const struct flock readers = {.l_start = 0x40000002, .l_len = 510};
enum { TURN = -2, FROZEN = -1 };

static struct flock own_byte(int64_t number)
{
    return (struct flock){.l_start = (INT64_C(1) << 62) + number % (INT64_C(1) << 61), .l_len = 1};
}

/* Only another's lock is a failure: a file system without locks is used without them. */
static bool set_lock(struct library_file *file, struct flock lock, short type)
{
    lock.l_type = type;
    return fcntl(file->descriptor, F_OFD_SETLK, &lock) == 0 || (errno != EAGAIN && errno != EACCES);
}

static bool is_locked(const struct library_file *file, struct flock lock)
{
    lock.l_type = F_WRLCK;
    return fcntl(file->descriptor, F_OFD_GETLK, &lock) == 0 && lock.l_type != F_UNLCK;
}

bool file_is_in_use(const struct library_file *file)
{
    return is_locked(file, readers);
}

void file_claim(struct library_file *file, int64_t session)
{
    set_lock(file, own_byte(session), F_RDLCK);
}

bool file_is_claimed(const struct library_file *file, int64_t session)
{
    return session > 0 && is_locked(file, own_byte(session));
}

bool file_take_turn(struct library_file *file)
{
    return set_lock(file, own_byte(TURN), F_WRLCK);
}

void file_end_turn(struct library_file *file)
{
    set_lock(file, own_byte(TURN), F_UNLCK);
}

bool file_freeze(struct library_file *file)
{
    return set_lock(file, readers, F_RDLCK) && set_lock(file, own_byte(FROZEN), F_RDLCK);
}

void file_thaw(struct library_file *file)
{
    set_lock(file, readers, F_UNLCK);
    set_lock(file, own_byte(FROZEN), F_UNLCK);
}

bool file_is_frozen(const struct library_file *file)
{
    return is_locked(file, own_byte(FROZEN));
}
