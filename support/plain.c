#include "support/plain.h"

#include <stdlib.h>
#include <unistd.h>

#include "support/memory.h"
#include "support/text.h"

enum { LONGEST_CHARACTER = 4 };

struct plain {
    FILE *file;
    enum plainness plainness;
    char held[LONGEST_CHARACTER]; /* a character that is not whole yet, or a CR */
    size_t length;
    bool begun;
};

/* These two last as long as the program. */
static struct plain plain_output, plain_errors;

/* The marks that set the direction of text can make a name read as another. */
static bool is_control(uint32_t code)
{
    return code < ' ' || (code >= 0x7f && code <= 0x9f) || (code >= 0x2028 && code <= 0x202e) ||
           (code >= 0x2066 && code <= 0x2069);
}

static void show_held_as_bytes(struct plain *plain)
{
    for (size_t i = 0; i < plain->length; i++)
        fprintf(plain->file, "\\x%02x", (unsigned char)plain->held[i]);
    plain->length = 0;
}

static void show_character(struct plain *plain, uint32_t code)
{
    bool is_kept = code == '\n' || code == '\t' || (code == '\a' && plain->plainness != PLAIN);
    if (is_kept || !is_control(code))
        fwrite(plain->held, 1, plain->length, plain->file);
    else
        fprintf(plain->file, code < 0x80 ? "\\x%02x" : "\\u%04x", code);
    plain->length = 0;
}

static void take(struct plain *plain, char byte)
{
    bool after_return = plain->length == 1 && plain->held[0] == '\r';
    if (after_return && byte == '\n')
        plain->length = 0;
    else if (after_return || plain->length == LONGEST_CHARACTER || (byte & 0xc0) != 0x80)
        show_held_as_bytes(plain);
    plain->held[plain->length++] = byte;
    uint32_t code;
    if (byte != '\r' && utf8_character(plain->held, plain->length, &code) > 0)
        show_character(plain, code);
}

static ssize_t write_plainly(void *cookie, const char *bytes, size_t size)
{
    struct plain *plain = cookie;
    /* gnuplot starts a plot in text with a form feed. */
    for (size_t i = !plain->begun && size > 0 && bytes[0] == '\f'; i < size; i++)
        take(plain, bytes[i]);
    plain->begun = true;
    return fflush(plain->file) == 0 ? (ssize_t)size : 0;
}

static int close_plainly(void *cookie)
{
    struct plain *plain = cookie;
    show_held_as_bytes(plain);
    int result = fclose(plain->file);
    if (plain != &plain_output && plain != &plain_errors)
        free(plain);
    return result;
}

static FILE *plain_stream(FILE *file, enum plainness plainness)
{
    struct plain *plain = file == stdout   ? &plain_output
                          : file == stderr ? &plain_errors
                                           : allocate(1, sizeof *plain);
    *plain = (struct plain){.file = file, .plainness = plainness};
    FILE *stream = or_exit(fopencookie(
        plain, "w", (cookie_io_functions_t){.write = write_plainly, .close = close_plainly}));
    setvbuf(stream, NULL, file == stderr ? _IONBF : _IOLBF, 0);
    setvbuf(file, NULL, _IOFBF, BUFSIZ);
    return stream;
}

FILE *plain_if_terminal(FILE *file, enum plainness plainness)
{
    return file && isatty(fileno(file)) ? plain_stream(file, plainness) : file;
}
