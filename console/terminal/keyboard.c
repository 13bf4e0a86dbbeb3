#include "console/terminal/keyboard.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

#include "console/terminal/prompt.h"
#include "console/terminal/signals.h"

/* A longer line is passed on as it is so far, for the kernel to refuse. */
enum { CHUNK = 1 << 16, LONGEST_LINE = 16 << 20 };

void keyboard_free(struct keyboard *keyboard)
{
    buffer_free(&keyboard->unread);
    buffer_free(&keyboard->line);
}

static bool await_input(void)
{
    fflush(stdout);
    while (!was_caught(CAUGHT_INTERRUPT) && !was_caught(CAUGHT_END)) {
        struct pollfd watched[] = {{STDIN_FILENO, POLLIN, 0}, {signal_descriptor(), POLLIN, 0}};
        poll(watched, COUNT_OF(watched), -1);
        if (watched[0].revents)
            return true;
        drain_signals();
    }
    return false;
}

void keyboard_fill(struct keyboard *keyboard)
{
    struct buffer *unread = &keyboard->unread;
    buffer_drop(unread, keyboard->position);
    keyboard->position = 0;
    ssize_t got =
        read(STDIN_FILENO, buffer_reserve(unread, CHUNK), keyboard->interactive ? 1 : CHUNK);
    if (got > 0)
        unread->length += (size_t)got;
    else
        keyboard->ended = got == 0 || (errno != EINTR && errno != EAGAIN);
}

bool keyboard_next_line(struct keyboard *keyboard)
{
    size_t length = keyboard->unread.length - keyboard->position;
    if (length == 0)
        return false;
    const char *start = keyboard->unread.bytes + keyboard->position;
    const char *end = memchr(start, '\n', length);
    if (!end && !keyboard->ended && length < LONGEST_LINE)
        return false;
    length = end ? (size_t)(end - start) : length;
    keyboard->position += length + (end != NULL);
    if (keyboard->line_number++ == 0 && length >= 3 && memcmp(start, "\xef\xbb\xbf", 3) == 0) {
        start += 3;
        length -= 3;
    }
    buffer_clear(&keyboard->line);
    buffer_add(&keyboard->line, start, length - (length > 0 && start[length - 1] == '\r'));
    /* The line goes on as a C string, so the kernel would not see what follows a NUL. */
    for (size_t i = 0; i < keyboard->line.length; i++)
        if (keyboard->line.bytes[i] == '\0')
            keyboard->line.bytes[i] = ' ';
    return true;
}

static bool ask(struct keyboard *keyboard, const char *prompt)
{
    enum prompt_result result = PROMPT_TYPING;
    prompt_cancel();
    prompt_show(prompt);
    while (result == PROMPT_TYPING && await_input())
        result = prompt_read(&keyboard->line);
    prompt_cancel();
    return result == PROMPT_LINE;
}

bool keyboard_read_line(struct keyboard *keyboard, const char *prompt)
{
    if (keyboard->interactive)
        return ask(keyboard, prompt);
    while (!keyboard_next_line(keyboard)) {
        if (keyboard->ended || !await_input())
            return false;
        keyboard_fill(keyboard);
    }
    return true;
}

/* Fills the keyboard if a key comes, which on a terminal need not be followed by Enter. */
static void take_key(struct keyboard *keyboard, bool wait)
{
    struct termios before, raw;
    prompt_withdraw();
    bool switched = keyboard->interactive && tcgetattr(STDIN_FILENO, &before) == 0;
    if (switched) {
        raw = before;
        raw.c_lflag &= ~(tcflag_t)(ICANON | ECHO);
        raw.c_cc[VMIN] = 1;
        tcsetattr(STDIN_FILENO, TCSANOW, &raw);
    }
    if (wait ? await_input() : poll(&(struct pollfd){STDIN_FILENO, POLLIN, 0}, 1, 0) > 0)
        keyboard_fill(keyboard);
    if (switched)
        tcsetattr(STDIN_FILENO, TCSANOW, &before);
}

static bool holds_key(const struct keyboard *keyboard)
{
    return keyboard->position < keyboard->unread.length;
}

int keyboard_read_key(struct keyboard *keyboard)
{
    if (!holds_key(keyboard) && !keyboard->ended)
        take_key(keyboard, true);
    return holds_key(keyboard) ? (unsigned char)keyboard->unread.bytes[keyboard->position++] : -1;
}

bool keyboard_has_key(struct keyboard *keyboard)
{
    if (!holds_key(keyboard) && !keyboard->ended)
        take_key(keyboard, false);
    return holds_key(keyboard);
}
