#include "console/terminal/signals.h"

#include <errno.h>
#include <signal.h>
#include <sys/eventfd.h>

static const struct link *_Atomic target;
static atomic_bool caught[CAUGHT_KINDS];
static int descriptor = -1;

static void handle(int number)
{
    int saved = errno;
    enum caught kind = number == SIGINT     ? CAUGHT_INTERRUPT
                       : number == SIGHUP   ? CAUGHT_HANG_UP
                       : number == SIGWINCH ? CAUGHT_RESIZE
                                            : CAUGHT_END;
    const struct link *link = atomic_load(&target);
    atomic_store(&caught[kind], true);
    if (link && kind <= CAUGHT_END)
        link->interrupt(link->context, kind == CAUGHT_END);
    eventfd_write(descriptor, 1);
    errno = saved;
}

void catch_signals(const struct link *link)
{
    static const int handled[] = {SIGINT, SIGTERM, SIGQUIT, SIGHUP, SIGWINCH};
    static const int ignored[] = {SIGTSTP, SIGTTIN, SIGTTOU};
    atomic_store(&target, link);
    if (descriptor >= 0)
        return;
    descriptor = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    for (size_t i = 0; i < COUNT_OF(handled); i++)
        sigaction(handled[i], &(struct sigaction){.sa_handler = handle, .sa_flags = SA_RESTART},
                  NULL);
    for (size_t i = 0; i < COUNT_OF(ignored); i++)
        signal(ignored[i], SIG_IGN);
}

int signal_descriptor(void)
{
    return descriptor;
}

void drain_signals(void)
{
    eventfd_t count;
    eventfd_read(descriptor, &count);
}

bool was_caught(enum caught kind)
{
    return atomic_load(&caught[kind]);
}

bool take_caught(enum caught kind)
{
    return atomic_exchange(&caught[kind], false);
}
