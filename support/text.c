#include "support/text.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdint.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool read_all(int file, size_t limit, struct buffer *bytes)
{
    struct stat status;
    bool too_large = fstat(file, &status) == 0 && (size_t)status.st_size > limit;
    while (!too_large) {
        enum { CHUNK = 1 << 16 };
        ssize_t got = read(file, buffer_reserve(bytes, CHUNK), CHUNK);
        if (got < 0 && errno != EINTR)
            return false;
        bytes->length += got > 0 ? (size_t)got : 0;
        bytes->bytes[bytes->length] = '\0';
        if (got == 0)
            return true;
        too_large = bytes->length > limit;
    }
    errno = EFBIG;
    return false;
}

bool read_file(const char *path, size_t limit, struct buffer *bytes, struct error *error)
{
    int file = open(path, O_RDONLY | O_CLOEXEC);
    bool ok = file >= 0 && read_all(file, limit, bytes);
    int cause = errno;
    if (file >= 0)
        close(file);
    if (ok)
        return true;
    if (cause == EFBIG)
        return FAIL(error, "%s: larger than the limit of %zu MB", path, limit >> 20);
    return FAIL(error, "%s: cannot read it: %s", path, strerror(cause));
}

bool is_utf8(const char *bytes, size_t length)
{
    static const uint32_t smallest[] = {0, 0x80, 0x800, 0x10000};
    const uint8_t *at = (const uint8_t *)bytes, *end = at + length;
    while (at < end) {
        uint32_t code = *at++;
        if (code < 0x80)
            continue;
        int more = code >= 0xf0 ? 3 : code >= 0xe0 ? 2 : 1;
        if (code < 0xc0 || code > 0xf4 || end - at < more)
            return false;
        code &= 0x3fU >> more;
        for (int i = 0; i < more; i++, at++) {
            if ((*at & 0xc0) != 0x80)
                return false;
            code = code << 6 | (*at & 0x3f);
        }
        if (code < smallest[more] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
            return false;
    }
    return true;
}

/* NULL for UTF-8. Without a mark, UTF-16 shows in the zero bytes of its first two letters. */
static const char *encoding_of(const struct buffer *text)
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
    return is_utf8(text->bytes, text->length) ? NULL : "WINDOWS-1252";
}

static bool convert(struct buffer *text, const char *encoding, struct error *error)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(error, "this system cannot read %s. Save the file as UTF-8.", encoding);
    struct buffer result = {0};
    size_t unread = text->length, room = 3 * text->length;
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
        if (from < end)
            *to++ = *from++;
    }
    *to = '\0';
    text->length = (size_t)(to - text->bytes);
}

bool decode_text(struct buffer *text, struct error *error)
{
    buffer_reserve(text, 0);
    const char *encoding = encoding_of(text);
    if (encoding && !convert(text, encoding, error))
        return false;
    if (memchr(text->bytes, '\0', text->length))
        return FAIL(error, "not a text file: it has zero bytes in it");
    tidy_lines(text);
    return true;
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
