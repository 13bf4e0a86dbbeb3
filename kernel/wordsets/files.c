/* The File word set. Every word here blocks. */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/wordsets/wordsets.h"
#include "support/text.h"

/* As standard/files.fs gives them. */
enum { READS = 1, WRITES = 2 };
enum { LARGEST_COPY = 64 << 20 };

static void push_result(struct task *task, bool worked)
{
    task_push(task, worked ? 0 : errno == ENOENT ? THROW_NO_FILE : THROW_ERRNO - errno);
}

static void pop_path(struct task *task, char path[PATH_MAX])
{
    copy_path(task, task_pop_text(task), path, PATH_MAX);
    check_file_access(task, path);
}

/* NULL, with errno set, unless the file is open. */
static FILE *file_of(const struct task *task, cell id)
{
    errno = EBADF;
    return id >= 1 && id <= MOST_FILES ? task->forth->files[id - 1].stream : NULL;
}

/* The C library needs a seek between reading and writing. */
static FILE *pop_file(struct task *task, bool writes)
{
    cell id = task_pop(task);
    FILE *file = file_of(task, id);
    if (file && task->forth->files[id - 1].is_writing != writes) {
        task->forth->files[id - 1].is_writing = writes;
        fseeko(file, 0, SEEK_CUR);
    }
    if (file)
        clearerr(file);
    return file;
}

/* A file in memory that starts as the real one would, and takes its place. */
static int open_copy(const char *path, int flags)
{
    int original = flags & O_CREAT ? -1 : open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (original < 0 && !(flags & O_CREAT))
        return -1;
    int copy = memfd_create("copy", MFD_CLOEXEC);
    if (original >= 0) {
        sendfile(copy, original, NULL, LARGEST_COPY);
        lseek(copy, 0, SEEK_SET);
        close(original);
    }
    return copy;
}

static void open_with(struct task *task, int flags)
{
    char path[PATH_MAX];
    cell method = task_pop(task) & (READS | WRITES), id = 1;
    pop_path(task, path);
    while (file_of(task, id))
        id++;
    bool reads_only = method == READS && !(flags & O_CREAT);
    /* A pipe with nothing in it must not hang the machine. */
    flags |= O_CLOEXEC | O_NONBLOCK |
             (reads_only         ? O_RDONLY
              : method == WRITES ? O_WRONLY
                                 : O_RDWR);
    errno = EMFILE;
    int descriptor = id > MOST_FILES                              ? -1
                     : task->forth->host.read_only && !reads_only ? open_copy(path, flags)
                                                                  : open(path, flags, 0666);
    FILE *file = descriptor < 0 ? NULL
                                : fdopen(descriptor, method == READS    ? "r"
                                                     : method == WRITES ? "w"
                                                                        : "r+");
    if (file) {
        struct open_file *entry = &task->forth->files[id - 1];
        entry->stream = file;
        buffer_clear(&entry->name);
        buffer_add_text(&entry->name, path);
    }
    task_push(task, file ? id : 0);
    push_result(task, file);
}

WORD(open_file)
{
    open_with(task, 0);
}

WORD(create_file)
{
    open_with(task, O_CREAT | O_TRUNC);
}

static bool close_id(struct forth *forth, cell id)
{
    FILE *file = forth->files[id - 1].stream;
    forth->files[id - 1].stream = NULL;
    return fclose(file) == 0;
}

WORD(close_file)
{
    cell id = task_pop(task);
    push_result(task, file_of(task, id) && close_id(task->forth, id));
}

void files_free(struct forth *forth)
{
    for (cell id = 1; id <= MOST_FILES; id++) {
        if (forth->files[id - 1].stream)
            close_id(forth, id);
        buffer_free(&forth->files[id - 1].name);
    }
}

WORD(delete_file)
{
    char path[PATH_MAX];
    pop_path(task, path);
    push_result(task, task->forth->host.read_only || unlink(path) == 0);
}

WORD(rename_file)
{
    char from[PATH_MAX], to[PATH_MAX];
    pop_path(task, to);
    pop_path(task, from);
    push_result(task, task->forth->host.read_only || rename(from, to) == 0);
}

WORD(file_status)
{
    char path[PATH_MAX];
    pop_path(task, path);
    task_push(task, access(path, W_OK) == 0 ? READS | WRITES : READS);
    push_result(task, access(path, F_OK) == 0);
}

static char *pop_buffer(struct task *task, size_t *size)
{
    *size = (size_t)task_pop(task);
    return task_memory(task, task_pop(task), *size);
}

WORD(read_bytes)
{
    size_t size;
    FILE *file = pop_file(task, false);
    char *bytes = pop_buffer(task, &size);
    task_push(task, file ? (cell)fread(bytes, 1, size, file) : 0);
    push_result(task, file && !ferror(file));
}

/* The next byte, with CRLF read as LF. */
static int next_character(FILE *file)
{
    int byte = getc_unlocked(file);
    if (byte != '\r')
        return byte;
    int after = getc_unlocked(file);
    if (after != '\n')
        ungetc(after, file);
    return after == '\n' ? after : byte;
}

WORD(read_line)
{
    size_t size, length = 0;
    FILE *file = pop_file(task, false);
    char *line = pop_buffer(task, &size);
    bool has_line = file && ungetc(getc_unlocked(file), file) != EOF;
    for (int byte;
         has_line && length < size && (byte = next_character(file)) != EOF && byte != '\n';)
        line[length++] = (char)byte;
    task_push(task, (cell)length);
    task_push_flag(task, has_line);
    push_result(task, file && !ferror(file));
}

WORD(write_bytes)
{
    FILE *file = pop_file(task, true);
    struct span text = task_pop_text(task);
    push_result(task, file && fwrite(text.start, 1, text.length, file) == text.length);
}

WORD(flush_file)
{
    FILE *file = file_of(task, task_pop(task));
    push_result(task, file && fflush(file) == 0 && (fsync(fileno(file)) == 0 || errno == EINVAL));
}

WORD(file_position)
{
    FILE *file = file_of(task, task_pop(task));
    off_t position = file ? ftello(file) : -1;
    task_push_double(task, position < 0 ? 0 : (double_ucell)position);
    push_result(task, position >= 0);
}

WORD(file_size)
{
    FILE *file = file_of(task, task_pop(task));
    struct stat status = {0};
    bool worked = file && fflush(file) == 0 && fstat(fileno(file), &status) == 0;
    task_push_double(task, (double_ucell)status.st_size);
    push_result(task, worked);
}

/* An offset that is too large becomes one that the system refuses. */
static off_t pop_offset(struct task *task)
{
    double_ucell offset = task_pop_double(task);
    return offset > INT64_MAX ? -1 : (off_t)offset;
}

WORD(reposition_file)
{
    FILE *file = file_of(task, task_pop(task));
    off_t offset = pop_offset(task);
    push_result(task, file && fseeko(file, offset, SEEK_SET) == 0);
}

WORD(resize_file)
{
    FILE *file = file_of(task, task_pop(task));
    off_t size = pop_offset(task);
    push_result(task, file && fflush(file) == 0 && ftruncate(fileno(file), size) == 0);
}

/* ( fileid -- ) Reads the rest of a file as source, and closes it. */
WORD(open_as_source)
{
    cell id = *(const cell *)task_top(task, 1);
    FILE *file = pop_file(task, false);
    if (!file)
        task_throw_message(task, THROW_FILE, "that is not an open file");
    const char *name = buffer_text(&task->forth->files[id - 1].name);
    struct buffer *text = empty_scratch(task);
    char chunk[BUFSIZ];
    for (size_t size;
         text->length <= LARGEST_SOURCE && (size = fread(chunk, 1, sizeof chunk, file));)
        buffer_add(text, chunk, size);
    struct error error = {"it cannot be read, or is larger than the limit of 64 MB"};
    bool worked = !ferror(file) && text->length <= LARGEST_SOURCE && decode_text(text, &error);
    close_id(task->forth, id);
    if (!worked)
        task_throw_message(task, THROW_FILE, "%.300s: %.300s", name, error.text);
    struct source_file source = {name, {buffer_text(text), text->length}, false};
    source_open(task, source_add(task, source));
}

static const struct c_word words[] = {
    {"OPEN-FILE", "( c-addr u method -- fileid ior )",
     "Opens a file with R/O, W/O or R/W. As for every file word, ior is 0 if it worked.", open_file,
     WORD_BLOCKS},
    {"CREATE-FILE", "( c-addr u method -- fileid ior )", "Makes an empty file, and opens it.",
     create_file, WORD_BLOCKS},
    {"CLOSE-FILE", "( fileid -- ior )", "Closes a file.", close_file, WORD_BLOCKS},
    {"DELETE-FILE", "( c-addr u -- ior )", "Deletes a file.", delete_file, WORD_BLOCKS},
    {"RENAME-FILE", "( c-addr1 u1 c-addr2 u2 -- ior )", "Gives a file the second name.",
     rename_file, WORD_BLOCKS},
    {"FILE-STATUS", "( c-addr u -- method ior )", "Tells whether a file exists, and is writable.",
     file_status, WORD_BLOCKS},
    {"READ-FILE", "( c-addr u1 fileid -- u2 ior )", "Reads up to u1 bytes; u2 is how many it got.",
     read_bytes, WORD_BLOCKS},
    {"READ-LINE", "( c-addr u1 fileid -- u2 flag ior )",
     "Reads a line of up to u1 characters. The flag is false at the end of the file.", read_line,
     WORD_BLOCKS},
    {"WRITE-FILE", "( c-addr u fileid -- ior )", "Writes a string.", write_bytes, WORD_BLOCKS},
    {"FLUSH-FILE", "( fileid -- ior )", "Makes what was written reach the disk.", flush_file,
     WORD_BLOCKS},
    {"FILE-POSITION", "( fileid -- ud ior )", "Where the next byte is read or written.",
     file_position, WORD_BLOCKS},
    {"FILE-SIZE", "( fileid -- ud ior )", "The bytes in a file.", file_size, WORD_BLOCKS},
    {"REPOSITION-FILE", "( ud fileid -- ior )", "Sets where the next byte is read or written.",
     reposition_file, WORD_BLOCKS},
    {"RESIZE-FILE", "( ud fileid -- ior )", "Cuts or extends a file.", resize_file, WORD_BLOCKS},
    INTERNAL("(INCLUDE-FILE)", open_as_source, WORD_BLOCKS),
};
WORD_SET(file_words, "Files", words);
