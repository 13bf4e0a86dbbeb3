/* The line goes straight to the descriptor, since stderr would show its controls as text. */
#include "study/progress.h"

#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#include "support/time.h"

static struct {
    nanos due; /* 0 before the first call */
    bool shown;
} line;

void progress_show(const char *work, double done, double total)
{
    nanos now = steady_time();
    if (line.due == 0)
        line.due = isatty(STDERR_FILENO) ? now + 400 * MILLISECOND : NEVER;
    if (now < line.due)
        return;
    static const char bar[] = "####################";
    double share = total > 0 && done < total ? done / total : 1;
    dprintf(STDERR_FILENO, "\r\033[K[%-20.*s] %s: %3.0f%%", (int)(share * 20), bar, work,
            100 * share);
    line.due = now + 100 * MILLISECOND;
    line.shown = true;
}

void progress_erase(void)
{
    if (line.shown)
        dprintf(STDERR_FILENO, "\r\033[K");
    line.shown = false;
}

void progress_forbid(void)
{
    line.due = NEVER;
}
