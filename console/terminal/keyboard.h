/* Standard input, as Forth's words and a script's lines read it. Any signal to stop ends a wait. */
#ifndef FIRST_CONSOLE_TERMINAL_KEYBOARD_H
#define FIRST_CONSOLE_TERMINAL_KEYBOARD_H

#include "support/buffer.h"

struct keyboard {
    bool interactive; /* with a Readline prompt */
    bool ended;
    struct buffer unread, line;
    size_t position; /* in `unread` */
    size_t line_number;
};

void keyboard_free(struct keyboard *keyboard);
/* When standard input is readable: takes what there is. For a script only. */
void keyboard_fill(struct keyboard *keyboard);
/* Moves a script's next whole line, if it has come, to `line`. */
bool keyboard_next_line(struct keyboard *keyboard);
/* Waits for a line, which replaces `line`. False at the end of the input. */
bool keyboard_read_line(struct keyboard *keyboard, const char *prompt);
/* -1 at the end of the input. */
int keyboard_read_key(struct keyboard *keyboard);
bool keyboard_has_key(struct keyboard *keyboard);

#endif
