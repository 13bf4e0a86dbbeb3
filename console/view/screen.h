/* A terminal as a screen with a mouse. Each character is two square dots, one above the other. */
#ifndef FIRST_CONSOLE_VIEW_SCREEN_H
#define FIRST_CONSOLE_VIEW_SCREEN_H

#include <termios.h>

#include "support/buffer.h"

enum { STATUS_ROWS = 3 };
enum { KEY_NONE = -1, KEY_UP = 256, KEY_DOWN, KEY_RIGHT, KEY_LEFT, KEY_PRESS, KEY_DRAG };

struct dot_screen {
    struct termios before;
    int columns, rows; /* of characters, less the STATUS_ROWS */
    struct buffer unread;
};

/* A character, or one of those above. */
struct keystroke {
    int key;
    bool is_shifted;
    int column, row; /* of the mouse, from 0 */
};

/* False unless the input and the output are a terminal. */
bool screen_open(struct dot_screen *screen);
void screen_close(struct dot_screen *screen);
/* Anew, as the window may have changed. */
void screen_measure(struct dot_screen *screen);
/* Waits for so long at most. The end of the input, and a signal to stop, are a q. */
struct keystroke screen_read(struct dot_screen *screen, int patience_ms);
/* Colours are the terminal's 256. */
void add_dots(struct buffer *text, int upper, int lower);
void screen_show(const struct buffer *text);

#endif
