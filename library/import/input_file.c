#include "library/import/input_file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "library/import/converter.h"
#include "library/import/formats.h"
#include "support/memory.h"
#include "support/scratch.h"

enum { PART = 1 << 20, LONGEST_LINE = 64 << 20 };

bool input_file_is_packed(const struct input_file *input)
{
    return !gzdirect(input->file);
}

/* How densely the file has been packed so far tells early what it will come to. */
static bool is_bound_to_overflow(const struct input_file *input)
{
    enum { FAIR_SAMPLE = 32 << 20 };
    return input->unpacked > input->limit ||
           (input->unpacked > FAIR_SAMPLE && input_file_is_packed(input) &&
            (double)input->unpacked / (double)gzoffset(input->file) * (double)input->size >
                1.5 * (double)input->limit);
}

static ssize_t read_raw(struct input_file *input, char *bytes, size_t room)
{
    int got = gzread(input->file, bytes, (unsigned)room), cause = errno, problem;
    gzerror(input->file, &problem);
    input->unpacked += got > 0 ? (uint64_t)got : 0;
    if (problem == Z_ERRNO)
        error_set(&input->fault, "cannot read it: %s", strerror(cause));
    else if (problem != Z_OK)
        error_set(&input->fault, "this gzip file is %s",
                  problem == Z_BUF_ERROR ? "cut short" : "damaged");
    else if (is_bound_to_overflow(input))
        error_set(&input->fault, "%s than the limit of %d MB",
                  input_file_is_packed(input) ? "it unpacks to more" : "larger",
                  (int)(input->limit >> 20));
    import_progress(input->import, "Reading", (double)gzoffset(input->file), (double)input->size);
    errno = EIO;
    return input->fault.text[0] ? -1 : got;
}

static bool tell_fault(const struct input_file *input)
{
    return FAIL(input->import->error, "%s: %s", input->path, input->fault.text);
}

static bool read_part(struct input_file *input)
{
    ssize_t got = read_raw(input, buffer_reserve(&input->pending, PART), PART);
    input->pending.length += got > 0 ? (size_t)got : 0;
    input->pending.bytes[input->pending.length] = '\0';
    input->ended = got < PART;
    return got >= 0 || tell_fault(input);
}

/* Takes over the descriptor. */
static bool start_reading(struct input_file *input, int file)
{
    struct stat status;
    input->size =
        fstat(file, &status) == 0 && S_ISREG(status.st_mode) ? (uint64_t)status.st_size : 0;
    input->file = or_exit(gzdopen(file, "r"));
    gzbuffer(input->file, 1 << 15); /* it reads twice as much or more without a copy */
    return read_part(input);
}

static bool open_workbook(struct input_file *input, const char *sheet)
{
    static const struct module module = {"xlsx", "Excel workbooks need libzip and Expat",
                                         "libzip-dev, libexpat1-dev"};
    int packed = input_file_unpack(input);
    int table = packed < 0 ? -1 : convert_file(input->import, &module, input->path, packed, sheet);
    if (packed >= 0)
        close(packed);
    input_file_close(input);
    *input = (struct input_file){input->import, input->path, .limit = LARGEST_RECORDING};
    return table >= 0 && start_reading(input, table);
}

bool input_file_open(struct input_file *input, const struct import *import, const char *path,
                     const char *sheet)
{
    *input = (struct input_file){import, path, .limit = LARGEST_RECORDING,
                                 .decoding.code_page = import->options->encoding};
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return FAIL(import->error, "%s: cannot read it: %s", path, strerror(errno));
    if (!start_reading(input, file) || !refuse_other_formats(path, &input->pending, import->error))
        return false;
    if (format_of(&input->pending) == FILE_OF_EXCEL)
        return open_workbook(input, sheet);
    if (sheet)
        buffer_print(import->notes, "%s: it is no workbook, and so has no sheet %s.\n", path,
                     sheet);
    return true;
}

void input_file_close(struct input_file *input)
{
    if (input->file)
        gzclose(input->file);
    input->file = NULL;
    buffer_free(&input->pending);
}

void input_file_peek(const struct input_file *input, struct buffer *text)
{
    enum { ENOUGH = 1 << 16 };
    struct decoding decoding = input->decoding;
    buffer_add(text, input->pending.bytes, MIN(input->pending.length, ENOUGH));
    if (text->length < input->pending.length)
        text->length = whole_lines(text, &decoding);
    if (!decode_part(text, &decoding, &(struct error){""}))
        buffer_clear(text);
}

static bool decode(struct input_file *input, struct buffer *text)
{
    const struct import *import = input->import;
    bool had_guessed = input->decoding.guessed;
    if (!decode_part(text, &input->decoding, import->error)) {
        const struct error cause = *import->error;
        return FAIL(import->error, "%s: %s%s", input->path, cause.text,
                    input->decoding.guessed
                        ? ". If it is text in another code page, give --encoding."
                        : "");
    }
    if (input->decoding.guessed && !had_guessed)
        buffer_print(import->notes,
                     "%s: it is not UTF-8, and was read as " USUAL_CODE_PAGE
                     ". If names look wrong, give "
                     "--encoding, such as cp1250, cp1251, cp932 or gbk.\n",
                     input->path);
    return true;
}

bool input_file_next(struct input_file *input, struct buffer *text)
{
    size_t length = 0;
    while (!input->ended && (length = whole_lines(&input->pending, &input->decoding)) == 0) {
        if (input->pending.length > LONGEST_LINE)
            return FAIL(input->import->error, "%s: a line is longer than the limit of %d MB",
                        input->path, LONGEST_LINE >> 20);
        if (!read_part(input))
            return false;
    }
    length = input->ended ? input->pending.length : length;
    buffer_clear(text);
    buffer_add(text, input->pending.bytes, length);
    buffer_drop(&input->pending, length);
    return decode(input, text);
}

static ssize_t read_on(void *context, char *bytes, size_t room)
{
    struct input_file *input = context;
    if (input->pending.length == 0)
        return read_raw(input, bytes, room);
    size_t length = MIN(room, input->pending.length);
    memcpy(bytes, input->pending.bytes, length);
    buffer_drop(&input->pending, length);
    return (ssize_t)length;
}

bool input_file_read_all(struct input_file *input, struct buffer *text)
{
    const struct byte_source source = {read_on, input, input->size};
    input->limit = IMPORT_LARGEST_FILE;
    if (!read_source(input->path, &source, IMPORT_LARGEST_FILE, text, input->import->error))
        return input->fault.text[0] && tell_fault(input);
    return decode(input, text);
}

int input_file_unpack(struct input_file *input)
{
    if (input->size > 0 && !input_file_is_packed(input))
        return open(input->path, O_RDONLY | O_CLOEXEC);
    struct error *error = input->import->error;
    for (int file = scratch_open(error); file >= 0; buffer_clear(&input->pending)) {
        if ((!input->ended && !read_part(input)) ||
            !scratch_write(file, input->pending.bytes, input->pending.length, error)) {
            close(file);
            break;
        }
        if (input->ended)
            return file;
    }
    return -1;
}

bool read_table_file(const struct import *import, const char *path, const char *sheet,
                     struct buffer *text)
{
    struct input_file input;
    bool ok = input_file_open(&input, import, path, sheet) && input_file_read_all(&input, text);
    input_file_close(&input);
    return ok;
}

bool import_is_large(const char *path)
{
    enum { LARGE = 16 << 20, DENSEST_PACKING = 1000 };
    struct stat status;
    unsigned char start[2] = {0};
    int file =
        stat(path, &status) == 0 && S_ISREG(status.st_mode) ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (file < 0)
        return true;
    bool packed = read_at(file, 0, start, sizeof start) && start[0] == 0x1f && start[1] == 0x8b;
    close(file);
    return status.st_size > (packed ? LARGE / DENSEST_PACKING : LARGE);
}
