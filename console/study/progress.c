#include "console/study/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "support/time.h"

static struct {
    nanos due; /* 0 before the first call */
    bool shown;
} line;

void progress_show(const char *work, double done, double total)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    nanos now = clock.tv_sec * SECOND + clock.tv_nsec;
    if (line.due == 0)
        line.due = isatty(STDERR_FILENO) ? now + 400 * MILLISECOND : NEVER;
    if (now < line.due)
        return;
    fprintf(stderr, "\r%s: %3.0f%%", work, total > 0 ? 100 * done / total : 100);
    line.due = now + 100 * MILLISECOND;
    line.shown = true;
}

void progress_erase(void)
{
    if (line.shown)
        fputs("\r\033[K", stderr);
    line.shown = false;
}

void progress_forbid(void)
{
    line.due = NEVER;
}
