#include "library/import/converter.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/scratch.h"

enum { LONGEST_WORK_S = 120 };

static _Noreturn void work(const struct module *module, int file, const char *choice, int out,
                           int said)
{
    struct error error;
    FILE *result = fdopen(out, "w"), *words = fdopen(said, "w");
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CPU, &(struct rlimit){LONGEST_WORK_S, LONGEST_WORK_S});
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    /* HDF5 prints what it finds wrong, at length. */
    if (!result || !words || dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO) < 0)
        _exit(1);
    const struct file_converter *converter = module_load(module, &error);
    bool ok = converter && converter->convert(path_of_descriptor(file).text, choice, result, words);
    if (!converter)
        fputs(error.text, words);
    if (ok && (fflush(result) != 0 || ferror(result))) {
        fprintf(words, "cannot write a working file: %s. TMPDIR can name another folder.",
                strerror(errno));
        ok = false;
    }
    fflush(words);
    _exit(!ok);
}

int convert_file(const struct import *import, const struct module *module, const char *path,
                 int file, const char *choice)
{
    int out = scratch_open(import->error), said = out < 0 ? -1 : scratch_open(import->error),
        status = -1;
    pid_t child = said < 0 ? -1 : fork();
    if (child == 0)
        work(module, file, choice, out, said);
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    char words[800] = "";
    if (said >= 0 && (pread(said, words, sizeof words - 1, 0) < 0 || status != 0))
        error_set(import->error, "%s: %s", path,
                  child < 0  ? "cannot start a process to read it"
                  : words[0] ? words
                             : "the file is damaged");
    else if (words[0])
        buffer_print(import->notes, "%s: %s\n", path, words);
    if (said >= 0)
        close(said);
    if (status == 0 && lseek(out, 0, SEEK_SET) == 0)
        return out;
    if (out >= 0)
        close(out);
    return -1;
}
