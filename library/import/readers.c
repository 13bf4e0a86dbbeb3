/* Hands a file to the reader of its format. */
#include "library/import/readers.h"

#include <string.h>

#include "library/import/cuts.h"
#include "library/import/formats.h"
#include "library/import/instruments.h"
#include "library/import/text_recording.h"

/* ---- Tables of trials ---- */

static void describe_traces(const struct traces *traces, const char *layout)
{
    const struct imported_trace *first = traces->items;
    const struct placed_samples *placed = &first->placed;
    struct names subjects = {0};
    struct buffer list = {0};
    for (size_t i = 0; i < traces->count && subjects.count < 20; i++)
        names_add(&subjects, traces->items[i].said.texts[FIELD_SUBJECT]);
    import_describe(traces->import, "%zu trials of %s, with %s", traces->count,
                    names_list(&subjects, "", &list), layout);
    size_t count = placed->samples.length / sizeof(double);
    buffer_clear(&list);
    buffer_print(&list, placed->uneven ? "uneven times" : "%g Hz", 1000 / placed->period_ms);
    import_describe(traces->import, "the first, %s, runs from %g to %g ms, at %s",
                    first->said.texts[FIELD_TRIAL], placed->first_ms,
                    placed->first_ms + (double)(count - (count > 0)) * placed->period_ms,
                    list.bytes);
    names_free(&subjects);
    buffer_free(&list);
}

static bool import_table(struct traces *traces, const struct buffer *text)
{
    const struct import *import = traces->import;
    struct sheet sheet;
    struct header header = {0};
    struct buffer headings = {0};
    sheet_open(&sheet, import->path, buffer_text(text), import->error);
    sheet.decimal = import->options->decimal;
    bool ok = find_header(traces, &header, &sheet);
    if (ok && header_list(&header, &headings)[0])
        import_describe(import, "columns  %s", headings.bytes);
    ok = ok && read_traces(traces, &header, &sheet);
    if (ok && import->summary)
        describe_traces(traces, header.count == 0                         ? "a row for each"
                                : is_long_table(import->options, &header) ? "a row for each sample"
                                                                          : "a column for each");
    header_free(&header);
    sheet_close(&sheet);
    buffer_free(&headings);
    return ok && traces_store(traces);
}

static bool import_whole_text(struct traces *traces, struct input_file *input)
{
    struct buffer text = {0};
    bool ok = input_file_read_all(input, &text);
    if (!ok && input->size > IMPORT_LARGEST_FILE && !input->fault.text[0])
        import_fail(traces->import,
                    "larger than the limit of %d MB. Only a continuous recording, with --cs-mark, "
                    "--us-mark or "
                    "--layout continuous, may be larger.",
                    IMPORT_LARGEST_FILE >> 20);
    if (ok && text.length == 0)
        ok = import_fail(traces->import, "the file is empty");
    ok = ok &&
         (is_medpc(text.bytes) ? import_medpc(traces->import, &text) : import_table(traces, &text));
    buffer_free(&text);
    return ok;
}

/* ---- Describing a table, whose layout nobody has told ---- */

enum table_shape { SHAPE_OF_TRIALS, SHAPE_OF_ROWS, SHAPE_OF_CHANNELS };

/* A few columns may be a recording's channels. Many columns without times are rows of samples. */
static enum table_shape shape_of(const struct import *import, const char *start)
{
    enum { MOST_LIKELY_CHANNELS = 24 };
    struct buffer notes = {0};
    struct file_summary summary = {0};
    const struct import trying = {import->path, import->options, .notes = &notes,
                                  .error = import->error, .summary = &summary};
    struct traces traces;
    struct sheet sheet;
    struct header header = {0};
    traces_start(&traces, &trying);
    sheet_open(&sheet, import->path, start, import->error);
    bool found = find_header(&traces, &header, &sheet),
         is_few = sheet.width <= MOST_LIKELY_CHANNELS;
    bool is_timed = found && (header.count == 0 || header_has(&header, FIELD_TIME) ||
                              header.rate_hz > 0 || import->options->rate_hz > 0);
    enum table_shape shape = !is_timed && !is_few ? SHAPE_OF_ROWS
                             : found && header.count > 0 &&
                                     !is_long_table(import->options, &header) &&
                                     (is_few || !is_timed || import_is_large(import->path)) &&
                                     header.count < MOST_RECORDED_CHANNELS
                                 ? SHAPE_OF_CHANNELS
                                 : SHAPE_OF_TRIALS;
    header_free(&header);
    sheet_close(&sheet);
    traces_free(&traces);
    buffer_free(&notes);
    buffer_free(&summary.advice);
    buffer_free(&summary.contents);
    return shape;
}

static bool describe_rows(struct traces *traces, struct input_file *input)
{
    const struct import *given = traces->import;
    struct import_options options = *given->options;
    struct import import = *given;
    options.layout = LAYOUT_ROWS;
    options.rate_hz = 1000;
    import.options = &options;
    traces->import = &import;
    import_advise(given, "--rate", "HZ");
    import_advise(given, "--first-ms", "MS");
    import_note(given, "it has no times. Put its rate in place of HZ, and the time of its first "
                       "sample in place of MS. The times shown are for 1000 Hz.");
    bool ok = import_whole_text(traces, input);
    traces->import = given;
    return ok;
}

/* ---- Any file ---- */

static const struct instrument {
    bool (*is_its)(const char *text);
    header_reader *read_header;
    const char *name;
} instruments[] = {{is_labchart, read_labchart_header, "LabChart text"},
                   {is_biopac, read_biopac_header, "Biopac text"},
                   {is_labview, read_labview_header, "LabVIEW text"},
                   {NULL, find_header, "a table"}};

static bool import_text(struct recording *recording, struct input_file *input)
{
    const struct import *import = recording->import;
    struct buffer peek = {0};
    input_file_peek(input, &peek);
    const char *start = buffer_text(&peek);
    bool may_be_table = start[0] && !is_medpc(start);
    const struct instrument *instrument = instruments;
    while (instrument->is_its && !instrument->is_its(start))
        instrument++;
    enum table_shape shape = !may_be_table ? SHAPE_OF_TRIALS
                             : instrument->is_its || cuts_trials(import->options)
                                 ? SHAPE_OF_CHANNELS
                             : import->summary ? shape_of(import, start)
                                               : SHAPE_OF_TRIALS;
    buffer_free(&peek);
    if (may_be_table)
        import_describe(import, "%s", instrument->name);
    if (shape != SHAPE_OF_CHANNELS)
        return (shape == SHAPE_OF_ROWS ? describe_rows : import_whole_text)(recording->traces,
                                                                            input);
    struct header header = {0};
    bool ok = read_text_recording(recording, input, instrument->read_header, &header,
                                  import->options->first_ms);
    header_free(&header);
    return ok && import_recording(recording);
}

bool import_file(const struct import *import)
{
    struct input_file input;
    struct traces traces;
    struct recording recording;
    traces_start(&traces, import);
    recording_start(&recording, &traces);
    bool ok = input_file_open(&input, import, import->path, import->options->sheet);
    enum file_format format = format_of(&input.pending);
    ok = ok && (format == FILE_OF_EDF                     ? import_edf
                : format == FILE_OF_MATLAB                ? import_matlab
                : is_video(import->path, import->options) ? import_video
                : is_bids(import->path)                   ? import_bids
                                                          : import_text)(&recording, &input);
    input_file_close(&input);
    recording_free(&recording);
    traces_free(&traces);
    return ok;
}
