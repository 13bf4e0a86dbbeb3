#include "library/import/formats.h"

#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "library/import/import.h"
#include "support/endings.h"

#define SAVE_AS_XLSX "Save it as .xlsx or .csv."
#define UNPACK "Unpack it first. FIRST unpacks only gzip."
#define WRITE_CSV "Write the traces to a .csv or .mat file."

/* A format is known by how it starts, or else by its name's ending. */
static const struct other_format {
    const char *start, *endings, *name, *remedy;
} others[] = {
    {"", ".acq .gtl ", "a Biopac AcqKnowledge file",
     "In AcqKnowledge, choose File, Save As, and Text, EDF or MATLAB."},
    {"", ".adicht .adidat .adibin ", "a LabChart document",
     "In LabChart, choose File, Export, and LabChart Text File, with the block header, time and "
     "comments."},
    {"", ".smr .smrx .cfs ", "a Spike2 or Signal file",
     "There, choose File, Export As, and Spreadsheet Text or MATLAB."},
    {"ABF2", ".abf ", "an Axon file", "In Clampfit, save it as an Axon Text File (.atf)."},
    {"TDSm", ".tdms ", "a LabVIEW TDMS file",
     "Open it with NI's add-in for Excel, and save it as .xlsx."},
    {"Brain Vision Data Exchange", ".eeg ", "a BrainVision file",
     "Export it as EDF+ from Analyzer, EEGLAB or MNE."},
    {"SR_RESEARCH", "", "an EyeLink file, which is not the European Data Format",
     "Export a sample report from Data Viewer."},
    {"", ".fif .cnt .fdt .gdf .mff ", "an EEG recording", "Export it as EDF+ from EEGLAB or MNE."},
    {"", ".plx .pl2 .nex .nev .ns5 .ncs .rhd .tev ", "an electrophysiology recording",
     "Export the channel and its marks as text, EDF or MATLAB."},
    {"\xd0\xcf\x11\xe0", "", "an old or a protected Office file", SAVE_AS_XLSX},
    {"", ".ods .numbers .xlsb ", "a spreadsheet of another kind", SAVE_AS_XLSX},
    {"\x93NUMPY", ".npz .pkl .pickle .parquet .feather ", "a file of Python's", WRITE_CSV},
    {"", ".rds .rdata .rda ", "a file of R's", "Write the traces with write.csv."},
    {"$FL2", ".sav .dta .prism ", "a file of a statistics program", SAVE_AS_XLSX},
    {"\x89HDF", "", "an HDF5 or NWB file", WRITE_CSV},
    {"", ".mat ", "a MATLAB file of version 4, or a damaged one", "Save it again with save -v7."},
    {"# Created by Octave", "", "a file in Octave's own form", "Save it there with save -v7."},
    {"BZh9", ".xz .zst .7z .rar .tar .tgz .zip .bz2 ", "an archive", UNPACK},
    {"", ".wav .mp3 .flac ", "a sound", "Export the measured traces as text."},
    {"%PDF", ".docx .pptx .png .jpg ", "a document or a picture",
     "FIRST needs the numbers, as text or .xlsx."},
};

static bool starts_with(const struct buffer *start, const char *magic)
{
    return magic[0] && start->length >= strlen(magic) &&
           memcmp(start->bytes, magic, strlen(magic)) == 0;
}

enum file_format format_of(const struct buffer *start)
{
    enum { EDF_DATE = 168, MATLAB_HEADER = 128 };
    if (starts_with(start, "\xff"
                           "BIOSEMI") ||
        (starts_with(start, "0       ") && start->length > EDF_DATE &&
         !memchr(start->bytes, '\n', EDF_DATE)))
        return FILE_OF_EDF;
    if (starts_with(start, "MATLAB 5.0 MAT") || starts_with(start, "MATLAB 7.3 MAT") ||
        starts_with(start, "MATLAB 7.0 MAT") ||
        (start->length >= MATLAB_HEADER &&
         memcmp(start->bytes + MATLAB_HEADER - 4, "\0\1IM", 4) == 0))
        return FILE_OF_MATLAB;
    return starts_with(start, "PK\3\4") ? FILE_OF_EXCEL : FILE_OF_TEXT;
}

/* Text may be saved under any name. */
static bool is_binary(const struct buffer *start)
{
    for (size_t i = 0; i < start->length && i < 4096; i++)
        if (start->bytes[i] > 0 ? start->bytes[i] < '\t'
                                : i > 0 && !start->bytes[i] && !start->bytes[i - 1])
            return true;
    return false;
}

bool refuse_other_formats(const char *path, const struct buffer *start, struct error *error)
{
    enum file_format format = format_of(start);
    for (const struct other_format *each = others;
         format != FILE_OF_EDF && format != FILE_OF_MATLAB && each < others + COUNT_OF(others);
         each++)
        if (starts_with(start, each->start) ||
            (has_ending(path, each->endings) && is_binary(start)))
            return FAIL(error, "%s: this is %s. FIRST does not read those. %s", path, each->name,
                        each->remedy);
    return true;
}

static bool starts_as_video(const struct buffer *start)
{
    static const struct {
        size_t at;
        const char *magic;
    } marks[] = {{8, "AVI "},
                 {4, "ftyp"},
                 {4, "moov"},
                 {4, "mdat"},
                 {4, "jP  "},
                 {0, "\x1a\x45\xdf\xa3"},
                 {0, "\x30\x26\xb2\x75"},
                 {0, "FLV\1"},
                 {0, "YUV4MPEG2 "},
                 {0, "nut/multimedia"}};
    for (size_t i = 0; i < COUNT_OF(marks); i++)
        if (start->length >= marks[i].at + strlen(marks[i].magic) &&
            memcmp(start->bytes + marks[i].at, marks[i].magic, strlen(marks[i].magic)) == 0)
            return is_binary(start) || marks[i].at == 0;
    return false;
}

/* A pipe can be read only once, and libav must seek. */
bool is_video(const char *path, const struct import_options *options)
{
    char bytes[4096];
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (!file)
        return false;
    const struct buffer start = {bytes, fread(bytes, 1, sizeof bytes, file), sizeof bytes};
    fclose(file);
    struct error other;
    bool is_unknown = is_binary(&start) && format_of(&start) == FILE_OF_TEXT &&
                      !starts_with(&start, "\x1f\x8b") &&
                      refuse_other_formats(path, &start, &other);
    return starts_as_video(&start) ||
           ((is_unknown || start.length == 0) &&
            has_ending(path, ".mp4 .m4v .mov .mkv .avi .webm .wmv .mpg .mpeg .ts .mts .h264 .mjpg "
                             ".mjpeg .ogv ")) ||
           (is_unknown && options->eye.region.width > 0);
}
