/* Such a database is written once, by one handle, and then only read. So it needs no locks or
 * journal. */
#include "library/scratch_vfs.h"

#include <errno.h>
#include <pthread.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/error.h"

struct scratch_file {
    sqlite3_file base;
    int descriptor;
};

static sqlite3_vfs vfs, *usual;

static int descriptor_of(sqlite3_file *file)
{
    return ((struct scratch_file *)file)->descriptor;
}

static int read_page(sqlite3_file *file, void *bytes, int size, sqlite3_int64 offset)
{
    ssize_t got = pread(descriptor_of(file), bytes, (size_t)size, offset);
    if (got < 0)
        return SQLITE_IOERR_READ;
    memset((char *)bytes + got, 0, (size_t)(size - got));
    return got == size ? SQLITE_OK : SQLITE_IOERR_SHORT_READ;
}

static int write_page(sqlite3_file *file, const void *bytes, int size, sqlite3_int64 offset)
{
    ssize_t written = pwrite(descriptor_of(file), bytes, (size_t)size, offset);
    return written == size                   ? SQLITE_OK
           : written >= 0 || errno == ENOSPC ? SQLITE_FULL
                                             : SQLITE_IOERR_WRITE;
}

static int cut_to(sqlite3_file *file, sqlite3_int64 size)
{
    return ftruncate(descriptor_of(file), size) == 0 ? SQLITE_OK : SQLITE_IOERR_TRUNCATE;
}

static int measure(sqlite3_file *file, sqlite3_int64 *size)
{
    struct stat status = {0};
    int result = fstat(descriptor_of(file), &status);
    *size = status.st_size;
    return result == 0 ? SQLITE_OK : SQLITE_IOERR_FSTAT;
}

static int do_nothing(UNUSED sqlite3_file *file)
{
    return SQLITE_OK;
}

static int agree(UNUSED sqlite3_file *file, UNUSED int level)
{
    return SQLITE_OK;
}

static int deny_lock(UNUSED sqlite3_file *file, int *locked)
{
    *locked = 0;
    return SQLITE_OK;
}

static int control(UNUSED sqlite3_file *file, UNUSED int operation, UNUSED void *argument)
{
    return SQLITE_NOTFOUND;
}

static int open_file(UNUSED sqlite3_vfs *own, const char *name, sqlite3_file *file, int flags,
                     int *granted)
{
    static const sqlite3_io_methods methods = {.iVersion = 1,
                                               .xClose = do_nothing,
                                               .xRead = read_page,
                                               .xWrite = write_page,
                                               .xTruncate = cut_to,
                                               .xSync = agree,
                                               .xFileSize = measure,
                                               .xLock = agree,
                                               .xUnlock = agree,
                                               .xCheckReservedLock = deny_lock,
                                               .xFileControl = control,
                                               .xSectorSize = do_nothing,
                                               .xDeviceCharacteristics = do_nothing};
    if (!(flags & SQLITE_OPEN_MAIN_DB))
        return name ? SQLITE_CANTOPEN : usual->xOpen(usual, name, file, flags, granted);
    *(struct scratch_file *)file =
        (struct scratch_file){{&methods}, (int)strtol(name + 1, NULL, 10)};
    if (granted)
        *granted = flags;
    return SQLITE_OK;
}

static int deny_file(UNUSED sqlite3_vfs *own, UNUSED const char *name, UNUSED int flags, int *found)
{
    *found = 0;
    return SQLITE_OK;
}

static int delete_nothing(UNUSED sqlite3_vfs *own, UNUSED const char *name, UNUSED int sync)
{
    return SQLITE_OK;
}

static int keep_path(UNUSED sqlite3_vfs *own, const char *name, int room, char *path)
{
    sqlite3_snprintf(room, path, "%s", name);
    return SQLITE_OK;
}

static void enrol(void)
{
    usual = sqlite3_vfs_find(NULL);
    vfs = *usual;
    vfs.zName = "first-scratch";
    vfs.xOpen = open_file;
    vfs.xAccess = deny_file;
    vfs.xDelete = delete_nothing;
    vfs.xFullPathname = keep_path;
    sqlite3_vfs_register(&vfs, 0);
}

const char *scratch_vfs(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, enrol);
    return vfs.zName;
}
