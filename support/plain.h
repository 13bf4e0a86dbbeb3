/*
 * A terminal obeys control characters, and a name in a file may have them. A plain stream shows
 * them as text, such as \x1b, and so too any byte that is not UTF-8. Line ends and tabs go through.
 */
#ifndef FIRST_SUPPORT_PLAIN_H
#define FIRST_SUPPORT_PLAIN_H

#include <stdio.h>

enum plainness { PLAIN, PLAIN_WITH_BELL };

/*
 * For a terminal, a plain stream that writes to `file`, and closes it when it is closed. It has no
 * descriptor. Any other file is returned as it is.
 */
FILE *plain_if_terminal(FILE *file, enum plainness plainness);

#endif
