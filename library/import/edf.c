/* Recordings in the European Data Format, EDF+, and BioSemi's BDF. */
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "library/import/cuts.h"
#include "library/import/edf_header.h"
#include "library/import/edf_module.h"
#include "library/import/readers.h"
#include "support/memory.h"
#include "support/module.h"
#include "support/scratch.h"

struct edf_reader {
    const struct edf_functions *functions;
    struct edf_file file;
    struct edf_layout layout;
    int descriptor;
    size_t status; /* BioSemi's channel, or NO_CHANNEL */
};

/* BioSemi's Status has the triggers in its lower 16 bits, and the amplifier's state above them. */
static bool read_raw(void *context, size_t channel, size_t first, size_t count, double *raw)
{
    const struct edf_reader *reader = context;
    bool ok = edf_read_samples(reader->descriptor, &reader->layout, channel, first, count, raw);
    for (size_t i = 0; ok && channel == reader->status && i < count; i++)
        raw[i] = (uint16_t)(int32_t)raw[i];
    return ok;
}

static char *trimmed(char *text)
{
    for (size_t length = strlen(text); length > 0 && text[length - 1] == ' ';)
        text[--length] = '\0';
    return text + strspn(text, " ");
}

static bool add_channels(struct recording *recording, struct edf_reader *reader, bool is_bdf)
{
    for (size_t i = 0; i < reader->file.channel_count; i++) {
        struct edf_channel *own = &reader->file.channels[i];
        if (!recording_add_channel(recording, trimmed(own->label), trimmed(own->units)))
            return false;
        if (!(own->period_ms > 0) || !isfinite(own->gain + own->offset))
            return import_fail(recording->import, "its EDF header is damaged");
        struct recorded_channel *channel = &recording->channels[i];
        channel->period_ms = own->period_ms;
        channel->numbers = strstr(channel->name, "DF Annotations") ? 0 : own->count;
        recording->length_ms = fmin((double)own->count * own->period_ms, 1e12);
        if (is_bdf && strcmp(channel->name, "Status") == 0) {
            reader->status = i;
            continue;
        }
        channel->gain = own->gain;
        channel->offset = own->offset;
        channel->lowest = own->lowest;
        channel->highest = own->highest;
    }
    return recording->channel_count > 0 ||
           import_fail(recording->import, "it has annotations, but no signal");
}

static bool fill_recording(struct recording *recording, struct edf_reader *reader, bool is_bdf)
{
    const struct tm *start = &reader->file.start;
    import_describe(recording->import, "%s", is_bdf ? "a BDF recording" : "an EDF recording");
    /* The first day of 1985 stands for a date that has been withheld. */
    if (start->tm_year != 85 || start->tm_mon != 0 || start->tm_mday != 1)
        strftime(recording->date, sizeof recording->date, "%FT%T", start);
    recording->read = read_raw;
    recording->reader = reader;
    bool ok = add_channels(recording, reader, is_bdf) &&
              recording_begin_block(recording, reader->file.channels[0].period_ms);
    for (size_t i = 0; ok && i < reader->file.annotation_count; i++) {
        char text[EDF_LONGEST_TEXT];
        double time_ms;
        ok = !reader->functions->annotation(&reader->file, i, &time_ms, text) ||
             recording_add_remark(recording, recording_comments(recording), time_ms, trimmed(text));
    }
    return ok;
}

/* Replaces the reader's descriptor by that of a mended copy, if need be. */
static bool open_edf(const struct import *import, struct edf_reader *reader)
{
    if (reader->functions->open(path_of_descriptor(reader->descriptor).text, &reader->file))
        return true;
    int copy = edf_mended_copy(import, reader->descriptor);
    if (copy < 0)
        return false;
    close(reader->descriptor);
    reader->descriptor = copy;
    return reader->functions->open(path_of_descriptor(copy).text, &reader->file) ||
           import_fail(import, "this EDF file is damaged, or has breaks in its time (EDF+D). The "
                               "program EDFbrowser can say "
                               "which, mend its header, or split it into continuous files.");
}

bool import_edf(struct recording *recording, struct input_file *input)
{
    static const struct module module = {"edf", "EDF and BDF files need EDFlib", "libedf-dev"};
    const struct import *import = recording->import;
    bool is_bdf = input->pending.bytes[0] != '0';
    struct error missing;
    const struct edf_functions *functions = module_load(&module, &missing);
    if (!functions)
        return import_fail(import, "%s", missing.text);
    int file = input_file_unpack(input);
    if (file < 0)
        return false;
    struct edf_reader *reader = allocate(1, sizeof *reader);
    reader->functions = functions;
    reader->status = NO_CHANNEL;
    reader->descriptor = file;
    bool is_open = open_edf(import, reader);
    bool ok = is_open &&
              (edf_read_layout(reader->descriptor, &reader->layout) ||
               import_fail(import, "cannot read it")) &&
              fill_recording(recording, reader, is_bdf) && import_recording(recording);
    if (is_open)
        functions->close(&reader->file);
    close(reader->descriptor);
    free(reader);
    return ok;
}
