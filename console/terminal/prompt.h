/* The Readline prompt, driven a key at a time so that messages can appear above it. */
#ifndef FIRST_CONSOLE_TERMINAL_PROMPT_H
#define FIRST_CONSOLE_TERMINAL_PROMPT_H

#include "kernel/forth.h"
#include "support/buffer.h"

enum prompt_result { PROMPT_TYPING, PROMPT_LINE, PROMPT_ENDED };

/* Whether standard input is a terminal, and this program is in its foreground. */
bool prompt_is_possible(void);
/* Shows the prompt, with what had been typed when it was last withdrawn. */
void prompt_show(const char *text);
void prompt_withdraw(void);
bool prompt_is_shown(void);
/* Forgets what has been typed. */
void prompt_cancel(void);
void prompt_resize(void);
/* When standard input is readable. A finished line withdraws the prompt and replaces `line`. */
enum prompt_result prompt_read(struct buffer *line);
/* Adds a line to the history, which lasts between runs. */
void prompt_remember(const char *line);

/* Adds the names in a machine's search order to `words`, each followed by a NUL. */
void gather_words(struct forth *forth, struct buffer *words);
/* What Tab completes. The buffer must last; `refresh`, which may be NULL, is called first. */
void prompt_complete_from(const struct buffer *words, void (*refresh)(void *), void *context);
/* On an empty line, the keys 1 to 9 then call `press` with 0 to 8. */
void prompt_bind_digits(void (*press)(void *context, size_t index), void *context);

#endif
