#include "library/import/edf_header.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support/scratch.h"

/* Where the fields are. Those of the channels come after FIXED, each once for every channel. */
enum {
    PATIENT = 8,
    RECORDING = 88,
    DATE = 168,
    TIME = 176,
    KIND = 192,
    RECORDS = 236,
    CHANNELS = 252,
    FIXED = 256
};
enum { LABEL = 16, SENSOR = 16, RANGES = 104, FILTERS = 136, SAMPLES = 216, TEXT = 80 };

enum { LONGEST_HEADER = FIXED * (EDF_MOST_CHANNELS + 1) };

static double number_at(const char *field, int width)
{
    char text[16];
    snprintf(text, sizeof text, "%.*s", width, field);
    return strtod(text, NULL);
}

static void set_field(char *field, size_t width, const char *text)
{
    for (size_t i = 0; i < width; i++)
        field[i] = (char)(*text ? *text++ : ' ');
}

/* Numbers must start at the left, and have a decimal point. */
static void mend_number(char *field, size_t width)
{
    char text[16];
    snprintf(text, sizeof text, "%.*s", (int)width, field);
    *strchrnul(text, ',') = strchr(text, ',') ? '.' : '\0';
    set_field(field, width, text + strspn(text, " "));
}

static bool has_annotations(const char *header, size_t channel)
{
    return header[KIND + 3] == '+' &&
           memcmp(header + FIXED + LABEL * channel + 1, "DF Annotations ", LABEL - 1) == 0;
}

static void mend_texts(char *header, size_t channels)
{
    for (char *at = header + 1; at < header + FIXED * (channels + 1); at++)
        if (!isprint((unsigned char)*at))
            *at = (char)(*at == '\xb5' ? 'u' : *at ? '_' : ' ');
    for (size_t i = 0; i < 4 * channels; i++)
        mend_number(header + FIXED + RANGES * channels + 8 * i, 8);
    for (size_t i = 0; i < channels; i++)
        mend_number(header + FIXED + SAMPLES * channels + 8 * i, 8);
    for (size_t i = 0; i < channels; i++) {
        if (has_annotations(header, i)) {
            set_field(header + FIXED + SENSOR * channels + TEXT * i, TEXT, "");
            set_field(header + FIXED + FILTERS * channels + TEXT * i, TEXT, "");
        }
    }
    mend_number(header + KIND - 8, 8);
    mend_number(header + RECORDS + 8, 8);
    mend_number(header + CHANNELS, 4);
    header[DATE + 2] = header[DATE + 5] = header[TIME + 2] = header[TIME + 5] = '.';
    struct tm moment;
    char start[17];
    snprintf(start, sizeof start, "%.16s", header + DATE);
    if (strchr(start, ' ') || !strptime(start, "%d.%m.%y%H.%M.%S", &moment))
        set_field(header + DATE, 16, "01.01.8500.00.00");
    if (header[KIND + 3] == '+') {
        /* Many files that call themselves discontinuous are not. EDFlib still checks their times.
         */
        header[KIND + 4] = 'C';
        set_field(header + PATIENT, RECORDING - PATIENT, "X X X X");
        set_field(header + RECORDING, DATE - RECORDING, "Startdate X X X X");
    }
}

/* Returns the size that the file should have, or 0. A recording that was never closed has -1
 * records. */
static uint64_t mend_length(const struct import *import, char *header, size_t channels,
                            uint64_t size)
{
    double record = 0, stated = number_at(header + RECORDS, 8),
           start = (double)(FIXED * (channels + 1));
    for (size_t i = 0; i < channels; i++)
        record +=
            (header[0] == '0' ? 2 : 3) * number_at(header + FIXED + SAMPLES * channels + 8 * i, 8);
    double present = floor(((double)size - start) / record),
           records = stated > 0 ? stated : present;
    if (!(record >= 1 && present < 1e8))
        return import_fail(import, "its EDF header is damaged");
    if (records > present || records < 1)
        return import_fail(import, "the file is cut short: it has %.0f of its %.0f records",
                           present, records);
    if (records != present || stated <= 0)
        import_note(import,
                    "its header states %.0f records, and it has %.0f. The first %.0f were read.",
                    stated, present, records);
    char text[32];
    snprintf(text, sizeof text, "%.0f", records);
    set_field(header + RECORDS, 8, text);
    return (uint64_t)(start + records * record);
}

static bool copy_rest(const struct import *import, int from, int to, uint64_t done, uint64_t size)
{
    char bytes[1 << 16];
    for (size_t length; (length = MIN(size - done, sizeof bytes)) > 0; done += length) {
        if (!read_at(from, done, bytes, length))
            return import_fail(import, "cannot read it");
        if (!scratch_write(to, bytes, length, import->error))
            return false;
    }
    return true;
}

int edf_mended_copy(const struct import *import, int file)
{
    char header[LONGEST_HEADER];
    struct stat status;
    double stated = read_at(file, 0, header, FIXED) ? number_at(header + CHANNELS, 4) : 0;
    size_t channels = stated >= 1 && stated <= EDF_MOST_CHANNELS ? (size_t)stated : 0,
           length = FIXED * (channels + 1);
    if (channels == 0 || fstat(file, &status) != 0 || !read_at(file, 0, header, length)) {
        import_fail(
            import,
            "its EDF header is damaged or cut short, or has more than the limit of %d channels",
            EDF_MOST_CHANNELS);
        return -1;
    }
    mend_texts(header, channels);
    uint64_t size = mend_length(import, header, channels, (uint64_t)status.st_size);
    int copy = size > 0 ? scratch_open(import->error) : -1;
    if (copy < 0 || (scratch_write(copy, header, length, import->error) &&
                     copy_rest(import, file, copy, length, size)))
        return copy;
    close(copy);
    return -1;
}

bool edf_read_layout(int file, struct edf_layout *layout)
{
    char header[LONGEST_HEADER];
    size_t channels = read_at(file, 0, header, FIXED) ? (size_t)number_at(header + CHANNELS, 4) : 0;
    if (channels == 0 || channels > EDF_MOST_CHANNELS ||
        !read_at(file, 0, header, FIXED * (channels + 1)))
        return false;
    *layout = (struct edf_layout){FIXED * (channels + 1), .width = header[0] == '0' ? 2 : 3};
    for (size_t i = 0, own = 0; i < channels; i++) {
        layout->places[own] = layout->record;
        layout->counts[own] = (size_t)number_at(header + FIXED + SAMPLES * channels + 8 * i, 8);
        layout->record += layout->counts[own] * layout->width;
        own += !has_annotations(header, i);
    }
    return true;
}

bool edf_read_samples(int file, const struct edf_layout *layout, size_t channel, size_t first,
                      size_t count, double *raw)
{
    enum { AT_ONCE = 8192 };
    unsigned char bytes[3 * AT_ONCE];
    size_t each = layout->counts[channel], width = layout->width;
    for (size_t length; count > 0 && each > 0; first += length, count -= length) {
        length = MIN(MIN(count, AT_ONCE), each - first % each);
        if (!read_at(file,
                     layout->start + first / each * layout->record + layout->places[channel] +
                         first % each * width,
                     bytes, length * width))
            return false;
        for (const unsigned char *at = bytes; at < bytes + length * width; at += width)
            *raw++ = width == 2 ? (int8_t)at[1] * 256 + at[0]
                                : (int8_t)at[2] * 65536 + at[1] * 256 + at[0];
    }
    return count == 0;
}
