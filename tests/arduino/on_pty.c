/*
 * Usage: board-on-pty NAME [MS]
 * Runs the board of NAME.script in real time, on a pseudo-terminal that NAME.port leads to. Each
 * opening of that resets the board, and commands can be typed. With MS, there is no port: it runs
 * for so long, as fast as it can.
 */
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <termios.h>
#include <unistd.h>

#include "tests/arduino/board.h"

static volatile sig_atomic_t is_over;

static void end(int number)
{
    is_over = number;
}

static int open_pty(const char *name)
{
    char link[300];
    struct termios mode;
    int master = posix_openpt(O_RDWR | O_NOCTTY | O_NONBLOCK);
    snprintf(link, sizeof link, "%s.port", name);
    if (master < 0 || unlockpt(master) != 0 || tcgetattr(master, &mode) != 0)
        exit(EXIT_FAILURE);
    cfmakeraw(&mode);
    tcsetattr(master, TCSANOW, &mode);
    /* The master shows a hang-up only once its other end has been open. */
    close(open(ptsname(master), O_RDWR | O_NOCTTY));
    if (symlink(ptsname(master), link) != 0)
        exit(EXIT_FAILURE);
    return master;
}

/* False once the board is unplugged. */
static bool pass_bytes(int master, struct board *board)
{
    struct termios mode;
    uint8_t bytes[256];
    tcgetattr(master, &mode);
    board_set_baud(board, cfgetospeed(&mode) == B57600 ? 57600 : 115200);
    ssize_t count = read(master, bytes, sizeof bytes);
    if (count > 0)
        board_write(board, bytes, (size_t)count);
    count = board_read(board, bytes, sizeof bytes);
    /* What nobody reads is lost. */
    if (count > 0 && write(master, bytes, (size_t)count) < 0)
        return true;
    return count >= 0;
}

/* A board that has fallen behind hears the host after each millisecond that it catches up. */
static void serve(int master, struct board *board, nanos time)
{
    for (bool was_open = false; !is_over;) {
        struct pollfd port = {master, POLLIN, 0};
        bool is_open = poll(&port, 1, 0) == 0 || !(port.revents & POLLHUP);
        if (is_open && !was_open)
            board_reset(board);
        was_open = is_open;
        char command[64];
        if (poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) > 0 &&
            fgets(command, sizeof command, stdin))
            board_do(board, command);
        if (!pass_bytes(master, board))
            return;
        nanos behind = steady_time() - time;
        board_run_to(board, time += behind < MILLISECOND ? behind : MILLISECOND);
        if (behind < MILLISECOND)
            usleep(200);
    }
}

int main(int argc, char **argv)
{
    if (argc < 2)
        return EXIT_FAILURE;
    nanos start = steady_time();
    struct board *board = board_new(argv[1], start);
    board_begin(board, start);
    signal(SIGTERM, end);
    if (argc > 2)
        board_run_to(board, start + strtol(argv[2], NULL, 10) * MILLISECOND);
    else
        serve(open_pty(argv[1]), board, start);
    board_finish(board);
    return EXIT_SUCCESS;
}
