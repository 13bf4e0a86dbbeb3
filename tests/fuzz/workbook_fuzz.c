/* Converts the XML parts of a workbook, which a ~ keeps apart. */
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "library/import/workbook.h"
#include "support/error.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

struct piece {
    const uint8_t *at, *end;
};

static void *open_part(void *archive, const char *name)
{
    static const char *const names[] = {"workbook.xml", "rels", "styles", "sharedStrings"};
    static struct piece piece;
    piece = *(struct piece *)archive;
    for (size_t i = 0;
         i < COUNT_OF(names) && !(strstr(name, names[i]) && (i > 0 || !strstr(name, "rels")));
         i++) {
        const uint8_t *mark = memchr(piece.at, '~', (size_t)(piece.end - piece.at));
        piece.at = mark ? mark + 1 : piece.end;
    }
    piece.end = memchr(piece.at, '~', (size_t)(piece.end - piece.at)) ?: piece.end;
    return piece.at < piece.end ? &piece : NULL;
}

static int64_t read_part(void *part, void *bytes, uint64_t room)
{
    struct piece *piece = part;
    size_t length = MIN((size_t)(piece->end - piece->at), room);
    memcpy(bytes, piece->at, length);
    piece->at += length;
    return (int64_t)length;
}

static void close_part(UNUSED void *part)
{
}

/* A refusal must say why. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char words[2000] = "";
    FILE *out = fopen("/dev/null", "we"), *said = fmemopen(words, sizeof words, "w");
    if (!out || !said)
        abort();
    bool ok = workbook_convert(&(struct workbook_parts){&(struct piece){data, data + size},
                                                        open_part, read_part, close_part},
                               NULL, out, said);
    fclose(out);
    fclose(said);
    if (!ok && !words[0])
        abort();
    return 0;
}
