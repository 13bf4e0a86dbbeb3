/*
 * Preloaded into `first` by the fault tests. While the file `fault` exists in the working folder,
 * writes fail to each file whose path has its text in it. The text follows an errno and a space.
 * With FIRST_DIE_AT=N, the program is killed in place of its Nth write.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static bool is_faulty(int file)
{
    char fault[256] = "", link[64], path[PATH_MAX] = "", *text;
    int control = open("fault", O_RDONLY | O_CLOEXEC);
    if (control < 0)
        return false;
    bool known = read(control, fault, sizeof fault - 1) > 0;
    close(control);
    snprintf(link, sizeof link, "/proc/self/fd/%d", file);
    int cause = (int)strtol(fault, &text, 10);
    if (!known || readlink(link, path, sizeof path - 1) < 0 || !strstr(path, text + 1))
        return false;
    errno = cause;
    return true;
}

/* NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): glibc's are reserved */
ssize_t pwrite64(int file, const void *bytes, size_t size, off64_t offset)
{
    static atomic_long writes;
    const char *fatal = getenv("FIRST_DIE_AT");
    if (fatal && ++writes == strtol(fatal, NULL, 10))
        raise(SIGKILL);
    return is_faulty(file) ? -1 : syscall(SYS_pwrite64, file, bytes, size, offset);
}
