#include "support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/memory.h"

enum { CHUNK = 1 << 16 };

/* Unlike buffer_reserve, it survives a lack of memory. */
static bool make_room(struct buffer *bytes, size_t needed, size_t wanted)
{
    if (bytes->capacity >= needed)
        return true;
    char *grown = realloc(bytes->bytes, MAX(needed, wanted));
    if (grown)
        *bytes = (struct buffer){grown, bytes->length, MAX(needed, wanted)};
    return grown != NULL;
}

/* Returns 0 or an errno. Without memory it reads on, to tell a file that is over the limit. */
static int read_all(const struct byte_source *source, size_t limit, struct buffer *bytes)
{
    size_t stated = source->stated_size, start = bytes->length;
    char chunk[CHUNK];
    bool fits = true;
    for (size_t total = 0; MAX(total, stated) <= limit;) {
        ssize_t got = source->read(source->context, chunk, sizeof chunk);
        if (got < 0 && errno == EINTR)
            continue;
        if (got < 0)
            return errno;
        total += (size_t)got;
        size_t expected = total <= stated ? stated : MIN(2 * total, limit);
        fits = fits && make_room(bytes, start + total + 1, start + expected + 1);
        if (fits)
            buffer_add(bytes, chunk, (size_t)got);
        else
            buffer_free(bytes);
        if (got == 0)
            return fits ? 0 : ENOMEM;
    }
    return EFBIG;
}

bool read_source(const char *path, const struct byte_source *source, size_t limit,
                 struct buffer *bytes, struct error *error)
{
    int cause = read_all(source, limit, bytes);
    if (cause == EFBIG)
        return FAIL(error, "%s: larger than the limit of %zu MB", path, limit >> 20);
    return cause == 0 || FAIL(error, "%s: cannot read it: %s", path,
                              cause == ENOMEM ? memory_shortage().text : strerror(cause));
}

static ssize_t read_descriptor(void *file, char *bytes, size_t room)
{
    return read(*(int *)file, bytes, room);
}

bool read_file(const char *path, size_t limit, struct buffer *bytes, struct error *error)
{
    struct stat status;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return FAIL(error, "%s: cannot read it: %s", path, strerror(errno));
    const struct byte_source source = {read_descriptor, &file,
                                       fstat(file, &status) == 0 ? (size_t)status.st_size : 0};
    bool ok = read_source(path, &source, limit, bytes, error);
    close(file);
    return ok;
}

size_t utf8_character(const char *bytes, size_t room, uint32_t *character)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *at = (const uint8_t *)bytes;
    uint32_t code = *character = at[0];
    if (code < 0x80)
        return 1;
    size_t length = code >= 0xf0 ? 4 : code >= 0xe0 ? 3 : 2;
    if (code < 0xc0 || code > 0xf4 || room < length)
        return 0;
    code &= 0x7fU >> length;
    for (size_t i = 1; i < length; i++) {
        if ((at[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (at[i] & 0x3f);
    }
    *character = code;
    bool valid = code >= smallest[length] && code <= 0x10ffff && (code < 0xd800 || code >= 0xe000);
    return valid ? length : 0;
}

struct census {
    size_t wide, stray; /* characters of several bytes, and bytes that belong to none */
    size_t first_stray;
};

static struct census take_census(const char *bytes, size_t length)
{
    struct census census = {0};
    for (size_t at = 0; at < length;) {
        uint64_t words[4];
        if (length - at >= sizeof words &&
            (memcpy(words, bytes + at, sizeof words),
             !((words[0] | words[1] | words[2] | words[3]) & 0x8080808080808080))) {
            at += sizeof words;
            continue;
        }
        uint32_t code;
        size_t step = bytes[at] & 0x80 ? utf8_character(bytes + at, length - at, &code) : 1;
        if (step == 0 && census.stray++ == 0)
            census.first_stray = at;
        census.wide += step > 1;
        at += step ? step : 1;
    }
    return census;
}

bool is_utf8(const char *bytes, size_t length)
{
    return take_census(bytes, length).stray == 0;
}

/* Read as Windows-1252, a damaged UTF-8 file would have all of its accents garbled. */
static bool refuse_mixture(const struct buffer *text, struct error *error)
{
    const struct census census = take_census(text->bytes, text->length);
    if (census.wide < census.stray)
        return true;
    size_t line = 1;
    for (size_t at = 0; at < census.first_stray; at++)
        line += text->bytes[at] == '\n';
    return FAIL(error, "line %zu has a character that is not UTF-8, as the rest is. Type it again.",
                line);
}

/* NULL unless it is UTF-16. Without a mark, that shows in the zero bytes of its first two letters.
 */
static const char *wide_encoding_of(const struct buffer *text)
{
    const uint8_t *b = (const uint8_t *)text->bytes;
    if (text->length >= 2 && b[0] == 0xff && b[1] == 0xfe)
        return "UTF-16LE";
    if (text->length >= 2 && b[0] == 0xfe && b[1] == 0xff)
        return "UTF-16BE";
    if (text->length >= 4 && b[0] && !b[1] && b[2] && !b[3])
        return "UTF-16LE";
    if (text->length >= 4 && !b[0] && b[1] && !b[2] && b[3])
        return "UTF-16BE";
    return NULL;
}

static bool convert(struct buffer *text, const char *encoding, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(error, "this system cannot read %s. Save the file as UTF-8.", encoding);
    struct buffer result = {0};
    size_t unread = text->length, room = 4 * text->length;
    char *from = text->bytes, *to = buffer_reserve(&result, room);
    iconv(converter, &from, &unread, &to, &room);
    iconv_close(converter);
    size_t stopped = text->length - unread;
    result.length = (size_t)(to - result.bytes);
    buffer_free(text);
    *text = result;
    if (unread > 0)
        return FAIL(error, "not a text file: byte %zu is neither UTF-8 nor %s", stopped + 1,
                    encoding);
    return true;
}

/* Drops the mark, the Ctrl-Z that ends some DOS files, and every CR before an LF. */
static void tidy_lines(struct buffer *text)
{
    const char *from = text->bytes, *end = from + text->length;
    while (end - from >= 3 && memcmp(from, "\xef\xbb\xbf", 3) == 0)
        from += 3;
    if (end > from && end[-1] == '\x1a')
        end--;
    char *to = text->bytes;
    while (from < end) {
        size_t returns = 0;
        for (; from < end && *from == '\r'; from++)
            returns++;
        if (from == end || *from != '\n')
            for (; returns > 0; returns--)
                *to++ = '\n';
        const char *next = memchr(from, '\r', (size_t)(end - from)) ?: end;
        if (to != from)
            memmove(to, from, (size_t)(next - from));
        to += next - from;
        from = next;
    }
    *to = '\0';
    text->length = (size_t)(to - text->bytes);
}

size_t whole_lines(const struct buffer *bytes, struct decoding *decoding)
{
    if (!decoding->begun)
        decoding->wide = wide_encoding_of(bytes);
    size_t unit = decoding->wide ? 2 : 1, low = decoding->wide && strchr(decoding->wide, 'B');
    size_t end = bytes->length - bytes->length % unit;
    for (bool may_follow = true; end > 0; end -= unit) {
        const char *last = bytes->bytes + end - unit;
        int letter = unit == 1 || !last[!low] ? last[low] : 0;
        /* A CR at the very end may be the first half of a CRLF. */
        may_follow &= letter == '\r';
        if (letter == '\n' || (letter == '\r' && !may_follow))
            break;
    }
    return end;
}

bool decode_part(struct buffer *text, struct decoding *decoding, struct error *error)
{
    buffer_reserve(text, 0);
    bool is_start = !decoding->begun;
    decoding->begun = true;
    const char *encoding = decoding->wide = is_start ? wide_encoding_of(text) : decoding->wide;
    if (!encoding && !is_utf8(text->bytes, text->length) &&
        !memchr(text->bytes, '\0', text->length)) {
        if (is_start && !decoding->code_page && !refuse_mixture(text, error))
            return false;
        encoding = decoding->code_page ?: USUAL_CODE_PAGE;
        decoding->guessed |= !decoding->code_page;
    }
    if (encoding && !convert(text, encoding, error))
        return false;
    if (memchr(text->bytes, '\0', text->length))
        return FAIL(error, "not a text file: it has zero bytes in it");
    tidy_lines(text);
    return true;
}

bool decode_text(struct buffer *text, struct error *error)
{
    return decode_part(text, &(struct decoding){0}, error);
}

bool is_encoding(const char *name)
{
    iconv_t converter = iconv_open("UTF-8", name);
    return (intptr_t)converter != -1 && iconv_close(converter) == 0;
}

bool read_text_file(const char *path, size_t limit, struct buffer *text, struct error *error)
{
    if (!read_file(path, limit, text, error))
        return false;
    if (decode_text(text, error))
        return true;
    error_prefix(error, "%s: ", path);
    return false;
}
