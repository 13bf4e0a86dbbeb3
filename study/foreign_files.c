#include "study/foreign_files.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

#include "study/progress.h"

bool is_database(const char *path)
{
    static const char magic[] = "SQLite format 3";
    char start[sizeof magic] = "";
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (!file)
        return false;
    bool found =
        fread(start, sizeof start, 1, file) == 1 && memcmp(start, magic, sizeof magic) == 0;
    fclose(file);
    return found;
}

bool is_named_as_library(const char *path)
{
    const char *dot = strrchr(path, '.');
    return dot && strcmp(dot, ".first") == 0;
}

bool is_foreign_file(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && !S_ISDIR(status.st_mode) && !is_named_as_library(path) &&
           !is_database(path);
}

static void tell_notes(struct study *study, struct buffer *notes)
{
    for (char *rest = notes->bytes, *note; (note = strsep(&rest, "\n")) && note[0];)
        study_warn(study, "%s", note);
}

struct library *import_to_memory(struct study *study, const char *path, const struct names *clips,
                                 struct error *error)
{
    struct buffer notes = {0};
    struct library *memory = library_open_memory(path, import_is_large(path), error);
    bool ok = memory &&
              import_file(&(struct import){
                  path, &study->options.import, memory, &notes, error, progress_show, NULL,
                  clips ? (const void *)clips->items : NULL, clips ? clips->count : 0}) &&
              library_commit(memory, error);
    progress_erase();
    if (ok)
        tell_notes(study, &notes);
    else
        library_close(memory);
    buffer_free(&notes);
    return ok ? memory : NULL;
}

/* As a shell sorts in most languages, where only letters and digits count. */
static int compare_letters(const char *a, const char *b)
{
    for (;; a++, b++) {
        while (*a && !isalnum((unsigned char)*a))
            a++;
        while (*b && !isalnum((unsigned char)*b))
            b++;
        if (!*a || tolower((unsigned char)*a) != tolower((unsigned char)*b))
            return tolower((unsigned char)*a) - tolower((unsigned char)*b);
    }
}

static int compare_numbered(const void *a, const void *b)
{
    return strverscmp(*(const char *const *)a, *(const char *const *)b);
}

/* Whether both have a number at the same place, and the first has the larger. */
static bool counts_down(const char *a, const char *b)
{
    size_t same = 0;
    while (a[same] && a[same] == b[same])
        same++;
    while (same > 0 && isdigit((unsigned char)a[same - 1]))
        same--;
    return isdigit((unsigned char)a[same]) && isdigit((unsigned char)b[same]) &&
           strtod(a + same, NULL) > strtod(b + same, NULL);
}

/* A shell gives day10 before day2, and files without dates count as days in the order given. */
static void put_in_order(struct study *study, const char **paths, size_t count)
{
    bool by_bytes = true, by_letters = true;
    size_t wrong = 0;
    for (size_t i = 1; i < count; i++) {
        by_bytes &= strcmp(paths[i - 1], paths[i]) < 0;
        by_letters &= compare_letters(paths[i - 1], paths[i]) <= 0;
        wrong = wrong ?: counts_down(paths[i - 1], paths[i]) ? i : 0;
    }
    if (wrong == 0 || !(by_bytes || by_letters))
        return;
    study_warn(study, "The files were taken in the order of their numbers, with %s before %s.",
               paths[wrong], paths[wrong - 1]);
    qsort(paths, count, sizeof *paths, compare_numbered);
}

void prepare_foreign_files(struct study *study, const char **paths, size_t count)
{
    struct study_options *options = &study->options;
    const char *subject = options->subjects.count == 1 ? options->subjects.items[0] : NULL;
    for (size_t i = 0; i < count; i++) {
        char name[256];
        if (!is_foreign_file(paths[i]))
            return;
        /* Then it chooses among the files. A BIDS file's name only starts with its subject's. */
        if (subject && (strcasecmp(subject_of_path(paths[i], name), subject) == 0 ||
                        (count > 1 && strncmp(name, "sub-", 4) == 0)))
            subject = NULL;
    }
    options->import.chosen_subject = subject;
    options->import.chosen_group = options->groups.count == 1 ? options->groups.items[0] : NULL;
    put_in_order(study, paths, count);
}

void describe_foreign_file(struct study *study, const char *path, char *const *options,
                           size_t count)
{
    struct buffer notes = {0}, command = {0};
    struct file_summary summary = {0};
    struct error error;
    bool ok = import_file(&(struct import){path, &study->options.import, NULL, &notes, &error,
                                           progress_show, .summary = &summary});
    progress_erase();
    if (summary.contents.length > 0)
        printf("%s\n%s", path, summary.contents.bytes);
    add_shell_word(&command, path);
    for (size_t i = 0; i < count; i++)
        add_shell_word(&command, options[i]);
    if (ok)
        printf("  To import it:\n    first import%s%s -o study.first\n", command.bytes,
               buffer_text(&summary.advice));
    fflush(stdout);
    if (ok)
        tell_notes(study, &notes);
    else
        study_complain(study, &error);
    struct buffer *buffers[] = {&notes, &command, &summary.contents, &summary.advice};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
}
