/* first-matlab.so: a MATLAB file's variables, through matio. */
#include <hdf5.h>
#include <matio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "library/import/converter.h"
#include "library/import/matlab_form.h"

enum { DEEPEST = 8 };

static struct {
    FILE *out;
    bool damaged, too_large;
    uint64_t numbers, variables;
} work;

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is matio's */
static void note_trouble(int level, UNUSED char *message)
{
    work.damaged |= level <= MATIO_LOG_LEVEL_CRITICAL;
}

static size_t length_of(const matvar_t *variable)
{
    if (!variable || !variable->dims)
        return 0;
    double length = 1;
    for (int i = 0; length > 0 && i < variable->rank; i++)
        length *= (double)variable->dims[i];
    return length <= MATLAB_MOST_NUMBERS ? (size_t)length : MATLAB_MOST_NUMBERS + 1;
}

static double number_of(const matvar_t *variable, size_t index)
{
    const void *data = variable->data;
    switch (variable->data_type) {
    case MAT_T_DOUBLE:
        return ((const double *)data)[index];
    case MAT_T_SINGLE:
        return ((const float *)data)[index];
    case MAT_T_INT8:
        return ((const int8_t *)data)[index];
    case MAT_T_INT16:
        return ((const int16_t *)data)[index];
    case MAT_T_UINT16:
    case MAT_T_UTF16:
        return ((const uint16_t *)data)[index];
    case MAT_T_INT32:
        return ((const int32_t *)data)[index];
    case MAT_T_UINT32:
    case MAT_T_UTF32:
        return ((const uint32_t *)data)[index];
    case MAT_T_INT64:
        return (double)((const int64_t *)data)[index];
    case MAT_T_UINT64:
        return (double)((const uint64_t *)data)[index];
    default:
        return ((const uint8_t *)data)[index];
    }
}

static enum matlab_kind kind_of(const matvar_t *variable)
{
    size_t length = length_of(variable);
    bool is_whole =
        variable->data && variable->nbytes >= length * (Mat_SizeOf(variable->data_type) ?: 1);
    if (!is_whole || variable->isComplex || !variable->dims || variable->rank < 2 ||
        length != variable->dims[0] * variable->dims[1])
        return MATLAB_UNREAD;
    return variable->class_type == MAT_C_CHAR ? MATLAB_TEXTS
           : variable->class_type >= MAT_C_DOUBLE && variable->class_type <= MAT_C_UINT64
               ? MATLAB_NUMBERS
               : MATLAB_UNREAD;
}

/* ---- Writing ---- */

static void write_numbers(const matvar_t *variable)
{
    double numbers[4096];
    size_t length = length_of(variable);
    fwrite(&(struct matlab_item){length ? variable->dims[0] : 0, length ? variable->dims[1] : 0},
           sizeof(struct matlab_item), 1, work.out);
    work.too_large |= (work.numbers += length) > MATLAB_MOST_NUMBERS;
    for (size_t done = 0, count; done < length && !work.too_large; done += count) {
        for (count = 0; count < COUNT_OF(numbers) && done + count < length; count++)
            numbers[count] = number_of(variable, done + count);
        fwrite(numbers, sizeof *numbers, count, work.out);
    }
}

/* Each row of a matrix of letters is a text. */
static void write_text(const matvar_t *variable, size_t row)
{
    char text[256] = "";
    size_t length = 0, rows = length_of(variable) ? variable->dims[0] : 0;
    bool is_utf8 = rows == 1 && variable->data_type == MAT_T_UTF8;
    for (size_t at = row; rows > 0 && at < (is_utf8 ? variable->nbytes : length_of(variable)) &&
                          length + 4 < sizeof text;
         at += rows) {
        unsigned letter = (unsigned)number_of(variable, at);
        if (letter >= 0x800)
            text[length++] = (char)(0xe0 | (letter >> 12 & 0xf));
        if (letter >= 0x80 && !is_utf8)
            text[length++] =
                (char)(letter >= 0x800 ? 0x80 | (letter >> 6 & 0x3f) : 0xc0 | letter >> 6);
        text[length++] = (char)(letter >= 0x80 && !is_utf8 ? 0x80 | (letter & 0x3f) : letter);
    }
    while (length > 0 && text[length - 1] == ' ')
        text[--length] = '\0';
    const struct matlab_item item = {1, length / sizeof(double) + 1};
    fwrite(&item, sizeof item, 1, work.out);
    fwrite(text, sizeof(double), item.columns, work.out);
}

static void write_leaves(const char *name, matvar_t *const *list, size_t count,
                         const matvar_t *model)
{
    struct matlab_head head = {.kind = model ? kind_of(model) : MATLAB_UNREAD};
    snprintf(head.name, sizeof head.name, "%s", name);
    for (size_t i = 0; i < count; i++)
        head.kind =
            length_of(list[i]) > 0 && kind_of(list[i]) != head.kind ? MATLAB_UNREAD : head.kind;
    size_t rows = model && head.kind == MATLAB_TEXTS && count == 1 ? model->dims[0] : 1;
    head.count = head.kind == MATLAB_UNREAD ? 0 : count * rows;
    work.too_large |= ++work.variables > MATLAB_MOST_VARIABLES;
    fwrite(&head, sizeof head, 1, work.out);
    for (size_t i = 0; i < head.count; i++)
        head.kind == MATLAB_TEXTS ? write_text(list[i / rows], i % rows) : write_numbers(list[i]);
}

static void write_list(const char *name, matvar_t *const *list, size_t count, int depth);

/* One field of every element of some structs; or, with no `field`, the contents of some cells. */
static void write_parts(const char *name, matvar_t *const *list, size_t count, const char *field,
                        int depth)
{
    size_t total = 0;
    for (size_t i = 0; i < count; i++)
        total += length_of(list[i]);
    matvar_t **parts =
        total <= MATLAB_MOST_NUMBERS / 100 ? calloc(total + 1, sizeof(matvar_t *)) : NULL;
    work.too_large |= !parts;
    for (size_t i = 0, next = 0; parts && i < count; i++)
        for (size_t j = 0; j < length_of(list[i]); j++)
            parts[next++] =
                !list[i]->data || list[i]->class_type != (field ? MAT_C_STRUCT : MAT_C_CELL) ? NULL
                : field ? Mat_VarGetStructFieldByName(list[i], field, j)
                        : Mat_VarGetCell(list[i], (int)j);
    char full[2 * MATLAB_LONGEST_NAME];
    snprintf(full, sizeof full, "%.127s%s%.100s", name, field ? "." : "", field ?: "");
    if (parts)
        write_list(full, parts, total, depth + 1);
    free(parts);
}

static void write_list(const char *name, matvar_t *const *list, size_t count, int depth)
{
    matvar_t *model = NULL;
    for (size_t i = 0; i < count && !model; i++)
        model = length_of(list[i]) > 0 ? list[i] : NULL;
    if (work.too_large)
        return;
    if (model && depth < DEEPEST && model->class_type == MAT_C_CELL)
        return write_parts(name, list, count, NULL, depth);
    if (!model || depth == DEEPEST || model->class_type != MAT_C_STRUCT)
        return write_leaves(name, list, count, model);
    char *const *fields = Mat_VarGetStructFieldnames(model);
    for (unsigned i = 0; fields && i < Mat_VarGetNumberOfFields(model); i++)
        write_parts(name, list, count, fields[i] ?: "", depth);
}

/* ---- Checking ---- */

/* matio stops before a packed variable's checksum, and so would not notice a changed byte. */
static void check_packed(FILE *file, uint32_t size, uint64_t *unpacked)
{
    static unsigned char packed[1 << 16], plain[1 << 18];
    z_stream stream = {0};
    int result = inflateInit(&stream);
    while (result == Z_OK && !work.too_large) {
        if (stream.avail_in == 0) {
            stream.next_in = packed;
            stream.avail_in =
                (unsigned)fread(packed, 1, size < sizeof packed ? size : sizeof packed, file);
            size -= stream.avail_in;
        }
        stream.next_out = plain;
        stream.avail_out = sizeof plain;
        result = inflate(&stream, Z_NO_FLUSH);
        work.too_large |=
            (*unpacked += sizeof plain - stream.avail_out) > UINT64_C(8) * MATLAB_MOST_NUMBERS;
    }
    work.damaged |= result != Z_STREAM_END;
    inflateEnd(&stream);
}

/* Version 5 is a header and then elements, each with its type and its size. */
static void check_elements(const char *path)
{
    enum { HEADER = 128 };
    char header[HEADER] = "";
    uint32_t tag[2];
    uint64_t unpacked = 0;
    FILE *file = fopen(path, "re");
    if (!file)
        return;
    off_t end =
        fread(header, HEADER, 1, file) == 1 && fseeko(file, 0, SEEK_END) == 0 ? ftello(file) : 0;
    for (off_t at = HEADER; at < end && !work.damaged; at += (off_t)sizeof tag + tag[1]) {
        if (fseeko(file, at, SEEK_SET) != 0 || fread(tag, sizeof tag, 1, file) != 1) {
            work.damaged = true;
            break;
        }
        for (size_t i = 0; header[HEADER - 2] == 'M' && i < 2; i++)
            tag[i] = __builtin_bswap32(tag[i]);
        work.damaged |= at + (off_t)sizeof tag + tag[1] > end;
        if (tag[0] == MAT_T_COMPRESSED && !work.damaged)
            check_packed(file, tag[1], &unpacked);
    }
    fclose(file);
}

/* Before any of it is read. */
static uint64_t count_numbers(matvar_t *variable, int depth)
{
    uint64_t count = variable && variable->class_type != MAT_C_SPARSE ? length_of(variable) : 0;
    bool has_parts = count > 0 && variable->data &&
                     (variable->class_type == MAT_C_CELL || variable->class_type == MAT_C_STRUCT);
    for (size_t i = 0; has_parts && depth < DEEPEST && i < variable->nbytes / sizeof(matvar_t *);
         i++)
        count += count_numbers(((matvar_t **)variable->data)[i], depth + 1);
    return count;
}

/*
 * In version 7.3, matio reads the name of a class into a text of just its length. HDF5 then drops
 * the last letter, to make room for a NUL, if Python wrote the file. This leaves such texts alone.
 */
static herr_t keep_text(hid_t from, hid_t to, H5T_cdata_t *step, UNUSED size_t count,
                        UNUSED size_t stride, UNUSED size_t background_stride, UNUSED void *texts,
                        UNUSED void *background, UNUSED hid_t list)
{
    bool suits = step->command != H5T_CONV_INIT ||
                 (H5Tget_size(from) == H5Tget_size(to) && H5Tis_variable_str(from) == 0 &&
                  H5Tis_variable_str(to) == 0);
    return suits ? 0 : -1;
}

static bool convert(const char *path, UNUSED const char *choice, FILE *out, FILE *said)
{
    work.out = out;
    H5Tregister(H5T_PERS_SOFT, "whole texts", H5T_C_S1, H5T_C_S1, keep_text);
    Mat_LogInitFunc("first", note_trouble);
    mat_t *file = Mat_Open(path, MAT_ACC_RDONLY);
    work.damaged |= !file;
    if (file && Mat_GetVersion(file) == MAT_FT_MAT5)
        check_elements(path);
    uint64_t numbers = 0;
    for (matvar_t *each; !work.damaged && !work.too_large && (each = Mat_VarReadNextInfo(file));
         Mat_VarFree(each))
        work.too_large |= (numbers += count_numbers(each, 0)) > MATLAB_MOST_NUMBERS;
    if (file)
        Mat_Rewind(file);
    for (matvar_t *each; !work.damaged && !work.too_large && (each = Mat_VarReadNext(file));
         Mat_VarFree(each))
        if (each->name && each->name[0] && each->name[0] != '#')
            write_list(each->name, &each, 1, 0);
    if (work.too_large)
        fprintf(said, "it unpacks to more than the limit of %d numbers or %d variables",
                MATLAB_MOST_NUMBERS, MATLAB_MOST_VARIABLES);
    else if (work.damaged)
        fputs("this MATLAB file is damaged or cut short", said);
    return !work.damaged && !work.too_large;
}

const struct file_converter first_matlab = {convert};
