/* Numbered screens in text files, and choosing between those and blocks. Every word here blocks. */
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "kernel/wordsets/blocks.h"
#include "kernel/wordsets/wordsets.h"
#include "support/endings.h"

#define DEFAULT_SCREENS "screens.fs"

struct screen {
    size_t start, end;
    uint32_t lines_before;
};

/* Finds a screen, or with number 0 any. If there is none, `screen` is at the end of the text. */
static bool find_screen(struct span text, cell number, struct screen *screen)
{
    bool found = false;
    *screen = (struct screen){text.length, text.length, 0};
    for (size_t at = 0; at < text.length;) {
        struct span line = first_line((struct span){text.start + at, text.length - at});
        uint32_t marked;
        if (is_screen_marker(line, &marked)) {
            if (found) {
                screen->end = at;
                break;
            }
            found = number == 0 || marked == number;
            screen->start = found ? at : text.length;
        }
        screen->lines_before += !found;
        at += line.length + 1;
    }
    return found;
}

static bool has_screens(const struct source *source)
{
    return source && find_screen(source->file.text, 0, &(struct screen){0});
}

/* The text file that screen numbers refer to now, or NULL if they refer to blocks. */
static const char *screens_name(const struct task *task)
{
    const struct forth *forth = task->forth;
    if (task->input->kind == INPUT_BLOCK)
        return NULL;
    if (forth->blocks->choice != SCREENS_UNCHOSEN)
        return forth->blocks->choice == SCREENS_IN_TEXT ? forth->blocks->text_name : NULL;
    if (has_screens(task->input->source))
        return task->input->source->file.name;
    for (size_t i = forth->sources->count; i-- > 0;)
        if (!forth->sources->items[i].file.bundled && has_screens(&forth->sources->items[i]))
            return forth->sources->items[i].file.name;
    return forth->dialect ? DEFAULT_SCREENS : NULL;
}

WORD(uses_text)
{
    task_push_flag(task, screens_name(task) != NULL);
}

/* Reads the file anew, since it may have been edited. */
static struct source *read_screens(struct task *task, const char *name)
{
    struct source *source = source_read(task, name);
    return source ? source : source_bundled(task, name);
}

/* ( u loading? required? -- flag ) Opens a screen as the input, if there is one. */
WORD(open_screen)
{
    bool is_required = task_pop(task), is_loading = task_pop(task);
    cell number = task_pop(task);
    const char *name = screens_name(task);
    struct source *source = name ? read_screens(task, name) : NULL;
    if (!source)
        task_throw_message(task, THROW_NO_FILE,
                           "%.600s: there is no such file. USE names another, and EDIT starts one",
                           name ? name : DEFAULT_SCREENS);
    struct screen screen;
    bool found = number > 0 && find_screen(source->file.text, number, &screen);
    /* A file without markers is one screen. */
    if (!found && number == 1 && !has_screens(source)) {
        screen = (struct screen){0, source->file.text.length, 0};
        found = true;
    }
    if (!found && is_required)
        task_throw_message(task, THROW_INVALID_BLOCK, "%.600s has no screen %lld", name,
                           (long long)number);
    if (found) {
        struct input *input = source_open(task, source);
        input->text.length = screen.end;
        input->next = screen.start;
        input->line = screen.lines_before;
        input->is_whole_file = screen.end - screen.start == source->file.text.length;
        input->has_begun = !is_loading;
        is_screen_marker(
            first_line((struct span){input->text.start + screen.start, screen.end - screen.start}),
            &input->screen);
    }
    task_push_flag(task, found);
}

/* The size of a file's blocks, or 0 if it is text. */
static size_t block_size_of(const char *path)
{
    struct stat status = {0};
    char start[BLOCK_SIZE];
    bool is_named_so = has_ending(path, ".fb .blk");
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    size_t length = file ? fread(start, 1, sizeof start, file) : 0;
    if (file)
        fclose(file);
    if (!is_named_so && (length == 0 || memchr(start, '\n', length) || memchr(start, '\r', length)))
        return 0;
    if (status.st_size % BLOCK_SIZE != 0 && status.st_size % FIRST_BLOCK_SIZE == 0)
        return FIRST_BLOCK_SIZE;
    return is_named_so || status.st_size % BLOCK_SIZE == 0 ? BLOCK_SIZE : 0;
}

/* ( c-addr u size | c-addr u 0 -- ) */
WORD(use)
{
    struct blocks *blocks = task->forth->blocks;
    char name[PATH_MAX], beside[PATH_MAX];
    size_t size = task_pop(task) ? FIRST_BLOCK_SIZE : 0;
    copy_path(task, task_pop_text(task), name, sizeof name);
    const char *path = path_beside(task, name, beside, sizeof beside) ? beside : name;
    if (size == 0 && !task->forth->host.sealed) {
        check_file_access(task, path);
        size = block_size_of(path);
    }
    if (size > 0) {
        blocks_use(task, path, size);
        return;
    }
    const struct source *source = source_named(task, name);
    snprintf(blocks->text_name, sizeof blocks->text_name, "%s", source ? source->file.name : path);
    blocks->choice = SCREENS_IN_TEXT;
}

static void add_screen(struct task *task, const char *path, cell number, bool is_first)
{
    FILE *file = fopen(path, "ae");
    bool worked =
        file && fprintf(file, "%s\\ SCREEN %lld\n", is_first ? "" : "\n", (long long)number) > 0;
    if ((file && fclose(file) != 0) || !worked)
        task_throw_message(task, THROW_FILE, "%.600s: %s", path, strerror(errno));
}

/* Whether plain bytes can be added to a file: its text is what its bytes say. */
static bool is_plain(const struct source *source)
{
    struct stat status;
    return stat(source->file.name, &status) == 0 &&
           (size_t)status.st_size == source->file.text.length;
}

WORD(edit)
{
    cell number = task_pop(task);
    const char *name = screens_name(task);
    check_program_access(task);
    if (!name) {
        edit_block(task, number);
        return;
    }
    if (number < 1 || number > LAST_SCREEN)
        task_throw(task, THROW_INVALID_BLOCK);
    const struct source *source = read_screens(task, name);
    if (source && source->file.bundled)
        task_throw_message(task, THROW_UNSUPPORTED, "%s is built in, and cannot be edited", name);
    struct screen screen = {0};
    struct span text = source ? source->file.text : span_of("");
    if (source && number == 1 && text.length > 0 && !has_screens(source)) {
        screen.lines_before = 0;
    } else if (!find_screen(text, number, &screen) && (!source || is_plain(source))) {
        add_screen(task, name, number, text.length == 0);
        screen.lines_before += text.length > 0 && text.start[text.length - 1] == '\n';
    }
    edit_file(task, name, screen.lines_before + 1);
}

static const struct c_word words[] = {
    {"EDIT", "( u -- )",
     "Opens your editor ($VISUAL or $EDITOR) at screen u, adding it if need be.", edit,
     WORD_BLOCKS | WORD_KEYBOARD},
    INTERNAL("(TEXT-SCREENS?)", uses_text, WORD_BLOCKS),
    INTERNAL("(OPEN-SCREEN)", open_screen, WORD_BLOCKS),
    INTERNAL("(USE)", use, WORD_BLOCKS),
};
WORD_SET(screen_words, "Screens and blocks", words);
