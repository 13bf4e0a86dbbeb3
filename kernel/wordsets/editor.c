/* Runs the user's editor on a text file, or on a block by way of one. */
#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "kernel/wordsets/blocks.h"
#include "kernel/wordsets/wordsets.h"
#include "support/text.h"

void edit_file(struct task *task, const char *path, uint32_t line)
{
    /* The shell splits the editor's own options. The file's name is only ever an argument. */
    char shell[] = "sh", option[] = "-c", place[16], file[PATH_MAX + 2];
    char script[] = "exec ${VISUAL:-${EDITOR:-$(command -v nano || echo vi)}} \"$1\" \"$2\"";
    snprintf(place, sizeof place, "+%u", line);
    snprintf(file, sizeof file, "%s%s", path[0] == '-' || path[0] == '+' ? "./" : "", path);
    char *const arguments[] = {shell, option, script, shell, place, file, NULL};

    posix_spawnattr_t attributes;
    sigset_t all, none;
    sigfillset(&all);
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);
    pid_t child;
    int status = posix_spawn(&child, "/bin/sh", NULL, &attributes, arguments, environ);
    posix_spawnattr_destroy(&attributes);
    if (status == 0)
        while (waitpid(child, &status, 0) < 0 && errno == EINTR)
            continue;
    if (status != 0)
        task_throw_message(task, THROW_FILE,
                           "the editor failed on %.600s. Set EDITOR to the name of yours", path);
}

static bool write_lines(int descriptor, const char *block, const struct blocks *blocks)
{
    FILE *file = fdopen(descriptor, "w");
    if (!file)
        return false;
    for (const char *line = block; line < block + blocks->size; line += blocks->width) {
        size_t length = blocks->width;
        while (length > 0 && (unsigned char)line[length - 1] <= ' ')
            length--;
        for (size_t i = 0; i < length; i++)
            putc((unsigned char)line[i] < ' ' ? ' ' : line[i], file);
        putc('\n', file);
    }
    return fclose(file) == 0;
}

static bool read_lines(struct span text, char *block, const struct blocks *blocks)
{
    memset(block, ' ', blocks->size);
    for (size_t at = 0, row = 0; at < text.length; row += blocks->width) {
        struct span line = first_line((struct span){text.start + at, text.length - at});
        if (line.length > (row < blocks->size ? blocks->width : 0))
            return false;
        if (line.length > 0)
            memcpy(block + row, line.start, line.length);
        at += line.length + 1;
    }
    return true;
}

void edit_block(struct task *task, cell number)
{
    const struct blocks *blocks = task->forth->blocks;
    char *block = block_read(task, number), path[PATH_MAX + 32], edited[BLOCK_SIZE];
    snprintf(path, sizeof path, "%s.%lld.XXXXXX", blocks->block_path, (long long)number);
    int descriptor = mkstemp(path);
    if (descriptor < 0 || !write_lines(descriptor, block, blocks))
        task_throw_message(task, THROW_BLOCK_WRITE, "%.600s: %s", path, strerror(errno));
    edit_file(task, path, 1);
    struct error error;
    struct buffer *text = empty_scratch(task);
    if (!read_text_file(path, LARGEST_SOURCE, text, &error))
        task_throw_message(task, THROW_BLOCK_READ, "%.700s", error.text);
    if (!read_lines((struct span){buffer_text(text), text->length}, edited, blocks))
        task_throw_message(task, THROW_BLOCK_WRITE,
                           "a block holds %zu lines of %zu characters. Your text is kept in %.600s",
                           blocks->size / blocks->width, blocks->width, path);
    memcpy(block, edited, blocks->size);
    block_save(task);
    unlink(path);
}
