#include "rig/wakefulness.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_MS = 5000 };

/* In a session of its own, so that Ctrl-C at the terminal does not reach it. */
static pid_t spawn_holder(const char *what, int socket)
{
    const char *arguments[] = {"systemd-inhibit", what,  "--who=FIRST", "--why=A rig is open",
                               "--mode=block",    "cat", NULL};
    posix_spawn_file_actions_t files;
    posix_spawnattr_t attributes;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, socket, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, socket, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&files, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID);
    pid_t process;
    int failure =
        posix_spawnp(&process, arguments[0], &files, &attributes, (void *)arguments, environ);
    posix_spawn_file_actions_destroy(&files);
    posix_spawnattr_destroy(&attributes);
    return failure ? 0 : process;
}

/* `cat` runs only once the lock is held, so its echo is the proof. */
static bool echoes(int socket)
{
    char byte = '\n';
    return send(socket, &byte, 1, MSG_NOSIGNAL) == 1 &&
           poll(&(struct pollfd){socket, POLLIN, 0}, 1, PATIENCE_MS) == 1 &&
           recv(socket, &byte, 1, 0) == 1;
}

static bool take_lock(struct wakefulness *wakefulness, const char *what)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return false;
    *wakefulness = (struct wakefulness){spawn_holder(what, ends[1]), ends[0]};
    close(ends[1]);
    if (wakefulness->holder == 0)
        close(ends[0]);
    else if (!echoes(ends[0]))
        allow_sleep(wakefulness);
    return wakefulness->holder != 0;
}

static bool host_can_sleep(void)
{
    FILE *states = fopen("/sys/power/state", "re");
    bool can = states && isalpha(fgetc(states));
    if (states)
        fclose(states);
    return can;
}

/* A laptop's lid overrules a lock on sleep, and only a user at the machine may lock the lid. */
void keep_awake(struct wakefulness *wakefulness, struct error *warning)
{
    if (!take_lock(wakefulness, "--what=sleep:handle-lid-switch") &&
        !take_lock(wakefulness, "--what=sleep") && host_can_sleep())
        error_set(warning, "Warning: systemd-inhibit could not keep this computer awake, and a "
                           "line that is on stays on while it sleeps. Switch its suspend off.");
}

void allow_sleep(struct wakefulness *wakefulness)
{
    if (wakefulness->holder == 0)
        return;
    close(wakefulness->socket);
    kill(wakefulness->holder, SIGKILL);
    while (waitpid(wakefulness->holder, NULL, 0) < 0 && errno == EINTR)
        continue;
    wakefulness->holder = 0;
}
