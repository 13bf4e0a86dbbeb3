#include "study/output.h"

#include <errno.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>

#include "study/progress.h"
#include "support/endings.h"

static const char *volatile unfinished;
static int write_failure; /* the errno of the first write that failed, in whichever thread */

static void remove_unfinished(int number)
{
    if (unfinished)
        unlink(unfinished);
    signal(number, SIG_DFL);
    raise(number);
}

static void remove_if_interrupted(const char *path)
{
    static const int signals[] = {SIGINT, SIGTERM, SIGHUP};
    unfinished = path;
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        if (signal(signals[i], remove_unfinished) == SIG_IGN)
            signal(signals[i], SIG_IGN);
}

static bool may_replace(const struct study *study, const char *path, struct error *error)
{
    const struct study_options *options = &study->options;
    bool is_input = (options->import.trials && same_file(path, options->import.trials)) ||
                    (options->rule && same_file(path, options->rule));
    for (size_t i = 0; i < study->input_count; i++)
        is_input |= same_file(path, study->inputs[i].path);
    if (is_input)
        return FAIL(error, "%s: this is an input, and is not replaced. Give -o another name.",
                    path);
    const char *ending = strrchr(path, '.');
    if (ending && strcmp(ending, ".fs") == 0)
        return FAIL(error,
                    "%s: this names Forth source, which is not replaced. Give -o another name.",
                    path);
    return !is_database(path) ||
           FAIL(error, "%s: this is a library, and is not replaced. Give -o another name.", path);
}

bool output_open(struct output *output, struct study *study, const char *path)
{
    *output = (struct output){.file = stdout};
    if (!path || strcmp(path, "-") == 0) {
        if (isatty(STDOUT_FILENO))
            progress_forbid();
        return true;
    }
    struct error error;
    if (!may_replace(study, path, &error) ||
        !replacement_start(&output->replacement, path, &error)) {
        study_complain(study, &error);
        return false;
    }
    if (has_ending(path, ".xlsx .xls .ods .pdf .docx .doc .mat .sav"))
        study_warn(study,
                   "Warning: %s will not be what its name says. A table is written as CSV, and a "
                   "report as HTML, which a browser can print to PDF.",
                   path);
    output->file = output->replacement.file;
    remove_if_interrupted(output->replacement.temporary);
    return true;
}

bool output_drain(struct output *output, struct buffer *bytes)
{
    if (bytes->length > 0 && fwrite(bytes->bytes, bytes->length, 1, output->file) != 1)
        write_failure = errno;
    buffer_clear(bytes);
    return !ferror(output->file);
}

enum exit_status output_close(struct output *output, struct study *study, bool complete)
{
    const char *path = output->replacement.path;
    struct error error = {""};
    progress_erase();
    if (fflush(output->file) != 0 || ferror(output->file)) {
        int cause = write_failure ? write_failure : errno;
        complete = false;
        if (cause != EPIPE)
            error_set(&error, "%s: cannot write it: %s", path ? path : "the output",
                      strerror(cause));
    }
    unfinished = NULL;
    if (path && complete)
        complete = replacement_finish(&output->replacement, &error);
    else if (path)
        replacement_abandon(&output->replacement);
    if (!complete)
        study_complain(study, &error);
    return complete ? STATUS_OK : STATUS_FAILED;
}
