/* first-xlsx.so: an Excel workbook is a zip archive, which libzip opens. */
#include <zip.h>

#include "library/import/converter.h"
#include "library/import/workbook.h"

static void *open_part(void *archive, const char *name)
{
    return zip_fopen(archive, name, ZIP_FL_NOCASE);
}

static int64_t read_part(void *part, void *bytes, uint64_t room)
{
    return zip_fread(part, bytes, room);
}

static void close_part(void *part)
{
    zip_fclose(part);
}

static bool states_too_much(zip_t *archive)
{
    zip_stat_t part;
    for (zip_uint64_t i = 0; zip_stat_index(archive, i, 0, &part) == 0; i++)
        if (part.size > WORKBOOK_LARGEST_PART)
            return true;
    return false;
}

static bool convert(const char *path, const char *sheet, FILE *out, FILE *said)
{
    zip_t *archive = zip_open(path, ZIP_RDONLY, NULL);
    if (!archive) {
        fputs("not a text file, but a workbook or a zip archive that is damaged or cut short",
              said);
        return false;
    }
    bool too_large = states_too_much(archive);
    if (too_large)
        fprintf(said, "it unpacks to more than the limit of %d MB", WORKBOOK_LARGEST_PART >> 20);
    bool ok = !too_large &&
              workbook_convert(&(struct workbook_parts){archive, open_part, read_part, close_part},
                               sheet, out, said);
    zip_discard(archive);
    return ok;
}

const struct file_converter first_xlsx = {convert};
