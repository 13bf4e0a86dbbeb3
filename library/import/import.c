#include "library/import/import.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "library/uuid.h"

const struct import_options import_defaults = {.us_ms = NAN,
                                               .before_ms = 200,
                                               .after_ms = 1000,
                                               .medpc.code_factor = 10000,
                                               .eye.threshold = AUTOMATIC_THRESHOLD,
                                               .open_frames = {0, -1}};

const char *subject_of_path(const char *path, char name[256])
{
    snprintf(name, 256, "%s", basename(path));
    for (bool was_packed = true; was_packed;) {
        char *dot = strrchr(name, '.');
        was_packed = dot && dot > name && strcasecmp(dot, ".gz") == 0;
        if (dot && dot > name)
            *dot = '\0';
    }
    return name;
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

void import_note(const struct import *import, const char *format, ...)
{
    struct error note;
    PRINT_ARGUMENTS(note.text, format);
    error_prefix(&note, "%s: ", import->path);
    for (char *end; (end = strchr(note.text, '\n'));)
        *end = ' ';
    if (!strstr(buffer_text(import->notes), note.text))
        buffer_print(import->notes, "%s\n", note.text);
}

bool import_fail(const struct import *import, const char *format, ...)
{
    PRINT_ARGUMENTS(import->error->text, format);
    error_prefix(import->error, "%s: ", import->path);
    return false;
}

void import_progress(const struct import *import, const char *work, double done, double total)
{
    if (import->progress && total > 0)
        import->progress(work, done, total);
}

void import_describe(const struct import *import, const char *format, ...)
{
    struct error line;
    PRINT_ARGUMENTS(line.text, format);
    if (import->summary)
        buffer_print(&import->summary->contents, "  %s\n", line.text);
}

void add_shell_word(struct buffer *command, const char *word)
{
    static const char harmless[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+.,=/:";
    bool quoted = !word[0] || word[strspn(word, harmless)];
    buffer_add_text(command, quoted ? " '" : " ");
    for (; *word; word++)
        buffer_add(command, *word == '\'' ? "'\\''" : word, *word == '\'' ? 4 : 1);
    buffer_add_text(command, quoted ? "'" : "");
}

void import_advise(const struct import *import, const char *option, const char *argument)
{
    if (import->summary) {
        add_shell_word(&import->summary->advice, option);
        if (argument)
            add_shell_word(&import->summary->advice, argument);
    }
}
