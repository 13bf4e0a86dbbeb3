#include "library/import/import.h"

#include <math.h>
#include <string.h>

#include "library/uuid.h"
#include "support/text.h"

const struct import_options import_defaults = {.us_ms = NAN};

bool import_text(const struct import *import, const struct buffer *text)
{
    if (text->length == 0)
        return FAIL(import->error, "%s: the file is empty", import->path);
    return (is_medpc(buffer_text(text)) ? import_medpc : import_traces)(import, text);
}

bool import_file(const struct import *import)
{
    struct buffer text = {0};
    bool ok = read_text_file(import->path, IMPORT_LARGEST_FILE, &text, import->error) &&
              import_text(import, &text) && library_commit(import->library, import->error);
    buffer_free(&text);
    return ok;
}

bool import_add_session(const struct import *import, struct session *session, const char *identity,
                        size_t size)
{
    const char *name = basename(import->path);
    char uuid[UUID_SIZE];
    uuid_make_from(name, identity, size, uuid);
    int64_t twin;
    if (!library_find_session(import->library, uuid, &twin, import->error))
        return false;
    if (twin > 0)
        return FAIL(import->error, "%s: it holds the same session twice", import->path);
    session->uuid = uuid;
    session->program = FIRST_VERSION;
    session->resumes = "";
    const struct detail file = {DETAIL_IMPORT, IMPORTED_FILE, name};
    bool ok = library_add_session(import->library, session, import->error) &&
              library_add_detail(import->library, session->id, &file, import->error);
    session->uuid = "";
    return ok;
}

bool import_end_session(const struct import *import, const struct session *session)
{
    return library_end_session(import->library, session->id, "imported", session->length,
                               import->error);
}
