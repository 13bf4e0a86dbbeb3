/* A task's nest of input sources, and the files that a machine has loaded. */
#ifndef FIRST_KERNEL_INPUT_H
#define FIRST_KERNEL_INPUT_H

#include "kernel/code.h"
#include "support/buffer.h"

enum {
    DEEPEST_INPUT = 64,
    LONGEST_LINE = 1 << 15,
    LONGEST_TEXT = 1 << 17, /* given to task_interpret, with its name */
    LONGEST_EVALUATED = 1 << 20,
    LARGEST_SOURCE = 1 << 26,
    MOST_SOURCES = 4096,
    LAST_SCREEN = 999999,
    SOURCE_ID = 1000, /* of any file that was loaded by name */
};

struct source {
    struct source_file file;
    char *copy;
    bool is_vocabulary;         /* bundled, and not a protocol, rule or rig for users to copy */
    _Atomic uint32_t loaded_at; /* the number of words when it was loaded, or 0 */
};

struct sources {
    _Atomic size_t count;
    struct source items[MOST_SOURCES];
};

enum input_kind { INPUT_NONE, INPUT_TYPED, INPUT_FILE, INPUT_STRING, INPUT_BLOCK };

struct input {
    enum input_kind kind;
    /* Where it is. A string inherits these from the input that evaluates it. */
    const char *name;
    struct source *source;
    uint32_t line, screen;
    bool private;

    bool has_begun, is_whole_file;
    struct span kept;      /* a lasting copy of the present line, if one has been made */
    struct span text;      /* all the lines */
    size_t start, next;    /* of the present line in `text`, and of the one after */
    struct span line_text; /* the present line, in the data space */
    struct span word;      /* the part of it last parsed as a name */
    size_t buffer_used;    /* of user_area.input, by this input and those around it */
    cell id, block;
    size_t width;          /* of a block's lines */
    const struct call *cp; /* calls above this were made from here */
    cell outer_to_in, outer_base;
};

/* input.c */
struct input *input_open(struct task *task, enum input_kind kind);
/* At its end. Throws if a file has left a definition open. */
void input_close(struct task *task);
void input_unwind(struct task *task, size_t depth);
/* Copies a line into the data space, as the one to parse. */
void input_set_line(struct task *task, struct span line);
bool input_next_line(struct task *task);
/* The present line of the innermost file or typed text, where it will last. May be empty. */
struct span input_keep_line(struct task *task);
/* The next name, or an empty span at the end of the line. */
struct span input_name(struct task *task);
/* Up to a closing quote. In the dialect, it is an error if there is none. */
struct span input_quoted(struct task *task);
/* The first line of a text, without its end. */
struct span first_line(struct span text);
/* Whether a line is "\ SCREEN number ...". */
bool is_screen_marker(struct span line, uint32_t *number);

/* sources.c. All but the last three may block. */
/* Throws unless the host lets Forth reach that file. */
void check_file_access(struct task *task, const char *path);
void check_program_access(struct task *task);
void copy_path(struct task *task, struct span name, char *path, size_t size);
/* Frees and returns a buffer that the task owns, so that a THROW cannot leak it. */
struct buffer *empty_scratch(struct task *task);
/* The path of `name` beside the file being loaded. False if that is no other than `name`. */
bool path_beside(const struct task *task, const char *name, char *path, size_t size);
/* Keeps a copy, unless the same file with the same text is already known. */
struct source *source_add(struct task *task, struct source_file file);
/* These three give NULL if there is no such file. The last looks where NEEDS does. */
struct source *source_bundled(struct task *task, const char *name);
struct source *source_read(struct task *task, const char *path);
struct source *source_named(struct task *task, const char *name);
struct input *source_open(struct task *task, struct source *source);
void source_begin(struct task *task);
void sources_forget(struct forth *forth, uint32_t word_count);
void sources_free(struct sources *sources, size_t count_left);

#endif
