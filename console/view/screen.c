#include "console/view/screen.h"

#include <poll.h>
#include <signal.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/param.h>
#include <unistd.h>

/* The other screen, no cursor, no wrapping, and reports of the mouse while a button is down. */
#define ENTER "\033[?1049h\033[?25l\033[?7l\033[?1002h\033[?1006h\033[2J"
#define LEAVE "\033[?1006l\033[?1002l\033[?7h\033[?25h\033[0m\033[?1049l"

static volatile sig_atomic_t is_told_to_stop;

static void take_signal(UNUSED int number)
{
    is_told_to_stop = true;
}

/* These go straight to the descriptor, since stdout would show their controls as text. */
static void put(const char *bytes, size_t length)
{
    for (ssize_t done; length > 0 && (done = write(STDOUT_FILENO, bytes, length)) > 0;
         length -= (size_t)done)
        bytes += done;
}

bool screen_open(struct dot_screen *screen)
{
    *screen = (struct dot_screen){0};
    if (!isatty(STDOUT_FILENO) || tcgetattr(STDIN_FILENO, &screen->before) != 0)
        return false;
    struct termios raw = screen->before;
    raw.c_lflag &= ~(tcflag_t)(ICANON | ECHO | ISIG);
    raw.c_cc[VMIN] = 1;
    fflush(stdout);
    signal(SIGTERM, take_signal);
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &raw);
    put(ENTER, strlen(ENTER));
    return true;
}

void screen_close(struct dot_screen *screen)
{
    put(LEAVE, strlen(LEAVE));
    tcsetattr(STDIN_FILENO, TCSAFLUSH, &screen->before);
    signal(SIGTERM, SIG_DFL);
    buffer_free(&screen->unread);
}

void screen_measure(struct dot_screen *screen)
{
    struct winsize window = {0};
    ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
    screen->columns = window.ws_col ?: 80;
    screen->rows = MAX((window.ws_row ?: 24) - STATUS_ROWS, 1);
}

/* Such as ESC [ 1 ; 2 A for a shifted arrow, or ESC [ < 0 ; 12 ; 5 M for the left button. */
static struct keystroke read_sequence(char *text, char last)
{
    enum { MOVING = 32 };
    long numbers[3] = {0};
    char *at = text + 2 + (text[2] == '<');
    for (size_t i = 0; i < COUNT_OF(numbers); i++, at += *at == ';')
        numbers[i] = strtol(at, &at, 10) % 10000;
    if (last >= 'A' && last <= 'D')
        return (struct keystroke){KEY_UP + last - 'A', .is_shifted = numbers[1] > 1};
    if (text[2] != '<' || (numbers[0] & ~MOVING) != 0)
        return (struct keystroke){.key = KEY_NONE};
    return (struct keystroke){numbers[0] == 0 && last == 'M' ? KEY_PRESS : KEY_DRAG, false,
                              (int)numbers[1] - 1, (int)numbers[2] - 1};
}

/* 0 if it has not all come yet. */
static size_t length_of_key(const struct buffer *unread)
{
    const char *text = buffer_text(unread);
    if (unread->length == 0 || text[0] != '\033' ||
        (unread->length > 1 && text[1] != '[' && text[1] != 'O'))
        return unread->length > 0;
    size_t length = unread->length > 2 ? 2 + strspn(text + 2, "0123456789;<") : unread->length;
    return length < unread->length ? length + 1 : 0;
}

struct keystroke screen_read(struct dot_screen *screen, int patience_ms)
{
    struct buffer *unread = &screen->unread;
    if (length_of_key(unread) == 0 &&
        poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, patience_ms) > 0) {
        char bytes[256];
        ssize_t got = read(STDIN_FILENO, bytes, sizeof bytes);
        buffer_add(unread, got > 0 ? bytes : "q", got > 0 ? (size_t)got : 1);
    }
    size_t length = length_of_key(unread);
    struct keystroke stroke = {.key = is_told_to_stop ? 'q'
                                      : length == 0   ? KEY_NONE
                                                      : (uint8_t)unread->bytes[0]};
    if (length > 1)
        stroke = read_sequence(unread->bytes, unread->bytes[length - 1]);
    buffer_drop(unread, length);
    return stroke;
}

void add_dots(struct buffer *text, int upper, int lower)
{
    buffer_print(text, "\033[38;5;%d;48;5;%dm\u2580", upper, lower);
}

void screen_show(const struct buffer *text)
{
    put(text->bytes, text->length);
}
