#include "analysis/gnuplot.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/memory.h"

enum { WINDOW_PATIENCE_MS = 5000, DRAWING_PATIENCE_MS = 120000 };

struct gnuplot {
    pid_t process;          /* 0 once it has been waited for */
    int input;              /* a socket, because that can be written without SIGPIPE */
    int output, complaints; /* files in memory, which never make gnuplot wait */
    off_t taken;            /* of the output */
    int patience_ms;
};

/* In its own process group, so that Ctrl-C is not for it, and never at a real-time priority. */
static int spawn(struct gnuplot *gnuplot, int input, bool persist)
{
    static char name[] = "gnuplot", defaults[] = "--default-settings", stay[] = "--persist";
    char *const arguments[] = {name, defaults, persist ? stay : NULL, NULL};
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&files, gnuplot->output, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, gnuplot->complaints, STDERR_FILENO);
#if __GLIBC_PREREQ(2, 34)
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
#endif
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setschedpolicy(&attributes, SCHED_OTHER);
    int policy = sched_getscheduler(0);
    bool real_time = policy == SCHED_FIFO || policy == SCHED_RR;
    posix_spawnattr_setflags(&attributes, (short)(POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                                  (real_time ? POSIX_SPAWN_SETSCHEDULER : 0)));
    int failure = posix_spawnp(&gnuplot->process, name, &files, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return failure;
}

static struct gnuplot *start(bool persist, int patience_ms, struct error *error)
{
    struct gnuplot *gnuplot = allocate(1, sizeof *gnuplot);
    int ends[2] = {-1, -1};
    gnuplot->patience_ms = patience_ms;
    gnuplot->output = memfd_create("gnuplot output", MFD_CLOEXEC);
    gnuplot->complaints = memfd_create("gnuplot complaints", MFD_CLOEXEC);
    bool ready = gnuplot->output >= 0 && gnuplot->complaints >= 0 &&
                 socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
    int failure = ready ? spawn(gnuplot, ends[1], persist) : errno;
    gnuplot->input = ends[0];
    close(ends[1]);
    if (ready && failure == 0)
        return gnuplot;
    if (failure == ENOENT)
        error_set(error, "plots need gnuplot, which is not installed. Install gnuplot-qt.");
    else
        error_set(error, "cannot start gnuplot: %s", strerror(failure));
    gnuplot->process = 0;
    gnuplot_close(gnuplot);
    return NULL;
}

struct gnuplot *gnuplot_open(struct error *error)
{
    return start(false, WINDOW_PATIENCE_MS, error);
}

bool gnuplot_send(struct gnuplot *gnuplot, const struct buffer *script)
{
    for (size_t done = 0; done < script->length;) {
        ssize_t sent = send(gnuplot->input, script->bytes + done, script->length - done,
                            MSG_NOSIGNAL | MSG_DONTWAIT);
        struct pollfd room = {.fd = gnuplot->input, .events = POLLOUT};
        if (sent >= 0) {
            done += (size_t)sent;
        } else if ((errno != EAGAIN && errno != EINTR) ||
                   poll(&room, 1, gnuplot->patience_ms) == 0) {
            shutdown(gnuplot->input, SHUT_WR);
            return false;
        }
    }
    return true;
}

void gnuplot_close(struct gnuplot *gnuplot)
{
    if (!gnuplot)
        return;
    if (gnuplot->process > 0) {
        kill(-gnuplot->process, SIGKILL);
        while (waitpid(gnuplot->process, NULL, 0) < 0 && errno == EINTR)
            continue;
    }
    close(gnuplot->input);
    close(gnuplot->output);
    close(gnuplot->complaints);
    free(gnuplot);
}

static bool ends_well(struct gnuplot *gnuplot)
{
    enum { PAUSE_MS = 2 };
    shutdown(gnuplot->input, SHUT_WR);
    for (int waited = 0; waited < gnuplot->patience_ms; waited += PAUSE_MS) {
        int status = 0;
        if (waitpid(gnuplot->process, &status, WNOHANG) != 0) {
            gnuplot->process = 0;
            return WIFEXITED(status) && WEXITSTATUS(status) == 0;
        }
        poll(NULL, 0, PAUSE_MS);
    }
    return false;
}

/* Returns where it ended. */
static off_t read_back(int file, off_t at, struct buffer *bytes)
{
    char chunk[1 << 14];
    for (ssize_t got; (got = pread(file, chunk, sizeof chunk, at)) > 0; at += got)
        buffer_add(bytes, chunk, (size_t)got);
    return at;
}

/* What has been taken gives its memory back. */
static void take_output(struct gnuplot *gnuplot, struct buffer *picture)
{
    gnuplot->taken = read_back(gnuplot->output, gnuplot->taken, picture);
    fallocate(gnuplot->output, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, gnuplot->taken);
}

static bool explain_failure(const struct gnuplot *gnuplot, struct error *error)
{
    struct buffer said = {0};
    read_back(gnuplot->complaints, 0, &said);
    while (said.length > 0 && isspace((unsigned char)said.bytes[said.length - 1]))
        said.bytes[--said.length] = '\0';
    const char *last = strrchr(buffer_text(&said), '\n');
    last = last ? last + 1 : buffer_text(&said);
    error_set(error, "gnuplot failed: %s", last[0] ? last + strspn(last, " \t") : "it stopped");
    buffer_free(&said);
    return false;
}

/* Without a `picture`, the window stays. */
static bool run_script(const struct buffer *script, struct buffer *picture, struct error *error)
{
    struct gnuplot *gnuplot = start(!picture, DRAWING_PATIENCE_MS, error);
    if (!gnuplot)
        return false;
    bool sent = gnuplot_send(gnuplot, script);
    bool ok = (ends_well(gnuplot) && sent) || explain_failure(gnuplot, error);
    if (ok && picture)
        take_output(gnuplot, picture);
    gnuplot_close(gnuplot);
    return ok;
}

bool gnuplot_draw(const struct buffer *script, struct buffer *picture, struct error *error)
{
    return run_script(script, picture, error);
}

struct gnuplot *gnuplot_start_drawing(struct error *error)
{
    return start(false, DRAWING_PATIENCE_MS, error);
}

bool gnuplot_draw_more(struct gnuplot *gnuplot, const struct buffer *script, struct buffer *picture,
                       struct error *error)
{
    if (!gnuplot_send(gnuplot, script)) {
        ends_well(gnuplot);
        return explain_failure(gnuplot, error);
    }
    take_output(gnuplot, picture);
    return true;
}

bool gnuplot_finish_drawing(struct gnuplot *gnuplot, struct buffer *picture, struct error *error)
{
    if (!ends_well(gnuplot))
        return explain_failure(gnuplot, error);
    take_output(gnuplot, picture);
    return true;
}

bool gnuplot_show(const struct buffer *script, struct error *error)
{
    return run_script(script, NULL, error);
}

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && value[0];
}

bool gnuplot_has_window(void)
{
    if (!is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY"))
        return false;
    struct buffer script = {0}, answer = {0};
    struct error ignored;
    buffer_add_text(&script, "set print '-'; print ' '.GPVAL_TERM.' '\n");
    bool found = gnuplot_draw(&script, &answer, &ignored) && answer.length > 0 &&
                 strstr(" qt \n wxt \n x11 \n", answer.bytes);
    buffer_free(&script);
    buffer_free(&answer);
    return found;
}

/* gnuplot reads four octal digits after a backslash if the first is 0, and otherwise three. */
void gnuplot_add_string(struct buffer *script, const char *text)
{
    buffer_add_text(script, "\"");
    for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
        if (*at < ' ')
            buffer_add_text(script, " ");
        else if (strchr("\"'`\\@#;${}", *at))
            buffer_print(script, *at < 0100 ? "\\%04o" : "\\%03o", *at);
        else
            buffer_add(script, at, 1);
    }
    buffer_add_text(script, "\"");
}
