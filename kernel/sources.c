/* Finding source files and bundled screens, and keeping their text. */
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "kernel/machine.h"
#include "kernel/wordsets/wordsets.h"
#include "support/bundle.h"
#include "support/memory.h"
#include "support/nearest.h"
#include "support/text.h"

void task_deny(struct task *task, const char *message)
{
    const struct forth_host *host = &task->forth->host;
    if (host->denied)
        host->denied(host->context);
    task_throw_message(task, THROW_UNSUPPORTED, "%s", message);
}

void check_file_access(struct task *task, const char *path)
{
    const struct forth_host *host = &task->forth->host;
    if (host->sealed || (host->confined && (strchr(path, '/') || path[0] == '.')))
        task_throw_message(task, THROW_UNSUPPORTED, "%s: files cannot be used here", path);
}

void check_program_access(struct task *task)
{
    const struct forth_host *host = &task->forth->host;
    if (host->sealed || host->confined || host->read_only)
        task_deny(task, "other programs cannot be used here");
}

void copy_path(struct task *task, struct span name, char *path, size_t size)
{
    if (name.length >= size || memchr(name.start, '\0', name.length))
        task_throw_message(task, THROW_NO_FILE, "that is not the name of a file");
    snprintf(path, size, "%.*s", SPAN(name));
}

const struct source_file *forth_source(const struct forth *forth, size_t index)
{
    return index < forth->sources->count ? &forth->sources->items[index].file : NULL;
}

static struct source *known_source(struct sources *sources, struct source_file file)
{
    for (struct source *each = sources->items; each < sources->items + sources->count; each++) {
        const struct source_file *known = &each->file;
        if (known->bundled == file.bundled && strcmp(known->name, file.name) == 0 &&
            known->text.length == file.text.length &&
            (file.bundled || memcmp(known->text.start, file.text.start, file.text.length) == 0))
            return each;
    }
    return NULL;
}

static struct source *new_source(struct task *task, struct source_file file)
{
    struct sources *sources = task->forth->sources;
    if (sources->count == MOST_SOURCES)
        task_throw_message(task, THROW_FILE, "more than %d files have been loaded", MOST_SOURCES);
    struct source *source = &sources->items[sources->count];
    source->file = file;
    source->is_vocabulary = file.bundled && strncmp(file.name, "protocols/", 10) != 0 &&
                            strncmp(file.name, "rules/", 6) != 0 &&
                            strncmp(file.name, "rigs/", 5) != 0;
    if (!file.bundled) {
        /* One allocation holds the name and the text. */
        size_t size = strlen(file.name) + 1;
        source->copy = allocate(size + file.text.length + 1, 1);
        source->file.name = memcpy(source->copy, file.name, size);
        source->file.text.start = memcpy(source->copy + size, file.text.start, file.text.length);
    }
    sources->count++;
    return source;
}

struct source *source_add(struct task *task, struct source_file file)
{
    struct source *known = known_source(task->forth->sources, file);
    return known ? known : new_source(task, file);
}

struct source *source_bundled(struct task *task, const char *name)
{
    const struct bundled_file *found = bundle_find("", name);
    for (const struct bundled_file *each = bundled_files; !found && each->name; each++)
        if (strcmp(each->name, name) == 0)
            found = each;
    if (!found)
        return NULL;
    return source_add(task, (struct source_file){found->name, {found->text, found->length}, true});
}

struct buffer *empty_scratch(struct task *task)
{
    buffer_free(&task->scratch);
    return &task->scratch;
}

struct source *source_read(struct task *task, const char *path)
{
    const struct forth_host *host = &task->forth->host;
    struct span text;
    if (host->find_source)
        return host->find_source(host->context, path, &text)
                   ? source_add(task, (struct source_file){path, text, false})
                   : NULL;
    check_file_access(task, path);
    if (access(path, F_OK) != 0)
        return NULL;
    struct error error;
    struct buffer *bytes = empty_scratch(task);
    if (!read_text_file(path, LARGEST_SOURCE, bytes, &error))
        task_throw_message(task, THROW_FILE, "%.700s", error.text);
    text = (struct span){buffer_text(bytes), bytes->length};
    struct source *source = source_add(task, (struct source_file){path, text, false});
    empty_scratch(task);
    return source;
}

bool path_beside(const struct task *task, const char *name, char *path, size_t size)
{
    const struct source *loading = task->input->source;
    const char *folder = loading && !loading->file.bundled ? loading->file.name : "";
    const char *slash = strrchr(folder, '/');
    return slash && name[0] != '/' &&
           (size_t)snprintf(path, size, "%.*s/%s", (int)(slash - folder), folder, name) < size;
}

static struct source *source_find(struct task *task, const char *name)
{
    char path[PATH_MAX];
    struct source *source =
        path_beside(task, name, path, sizeof path) ? source_read(task, path) : NULL;
    return source ? source : source_read(task, name);
}

struct input *source_open(struct task *task, struct source *source)
{
    struct input *input = input_open(task, INPUT_FILE);
    input->source = source;
    input->name = source->file.name;
    input->text = source->file.text;
    input->is_whole_file = true;
    input->id = SOURCE_ID;
    if (source->file.bundled)
        task->user->base = 10;
    return input;
}

static bool same_source(const struct source *a, const struct source *b)
{
    return a->file.bundled == b->file.bundled && strcmp(a->file.name, b->file.name) == 0;
}

/* The words of an earlier load lose their names. What was compiled with them still works. */
static void retire_words(struct task *task, const struct input *input)
{
    struct dictionary *dictionary = &task->forth->dictionary;
    for (uint32_t i = dictionary->count; i-- > dictionary->system;) {
        struct word *word = &dictionary->words[i];
        if (word->source && !word->source->is_vocabulary &&
            same_source(word->source, input->source) &&
            (input->is_whole_file || word->screen == input->screen))
            word_unlink(task->forth, word);
    }
    task_charge(task, dictionary->count);
}

void source_begin(struct task *task)
{
    struct input *input = task->input;
    input->has_begun = true;
    if (task->forth->dialect && !input[-1].source)
        retire_words(task, input);
    if (input->is_whole_file && !input->source->loaded_at)
        input->source->loaded_at = task->forth->dictionary.count;
}

void sources_forget(struct forth *forth, uint32_t word_count)
{
    for (size_t i = 0; i < forth->sources->count; i++)
        if (forth->sources->items[i].loaded_at > word_count)
            forth->sources->items[i].loaded_at = 0;
}

void sources_free(struct sources *sources, size_t count_left)
{
    while (sources->count > count_left) {
        struct source *source = &sources->items[--sources->count];
        free(source->copy);
        source->copy = NULL;
        source->loaded_at = 0;
    }
}

/* ---- Words ---- */

static void open_or_throw(struct task *task, struct source *source, const char *name)
{
    if (!source)
        task_throw_message(task, THROW_NO_FILE, "%.700s: there is no such file", name);
    source_open(task, source);
}

static void open_once(struct task *task, struct source *source, const char *name)
{
    const struct sources *sources = task->forth->sources;
    for (size_t i = 0; source && i < sources->count; i++)
        if (sources->items[i].loaded_at && same_source(&sources->items[i], source)) {
            input_open(task, INPUT_STRING);
            return;
        }
    open_or_throw(task, source, name);
}

WORD(open_included)
{
    char name[PATH_MAX];
    copy_path(task, task_pop_text(task), name, sizeof name);
    open_or_throw(task, source_find(task, name), name);
}

WORD(open_required)
{
    char name[PATH_MAX];
    copy_path(task, task_pop_text(task), name, sizeof name);
    open_once(task, source_find(task, name), name);
}

static struct source *bundled_in_any_case(struct task *task, const char *name)
{
    for (const struct bundled_file *each = bundled_files; each->name; each++)
        if (same_name((struct span){each->name, strlen(each->name) - strlen(".fs")}, span_of(name)))
            return source_bundled(task, each->name);
    return NULL;
}

/* A host that keeps files may have an older text of a bundled protocol, which then counts. */
static struct source *as_kept(struct task *task, struct source *bundled)
{
    bool may_differ = bundled && !bundled->is_vocabulary && task->forth->host.find_source;
    struct source *kept = may_differ ? source_read(task, bundled->file.name) : NULL;
    return kept ? kept : bundled;
}

struct source *source_named(struct task *task, const char *name)
{
    char longer[PATH_MAX + sizeof ".fs"];
    snprintf(longer, sizeof longer, "%s.fs", name);
    struct source *source = as_kept(task, bundled_in_any_case(task, name));
    source = source ? source : source_find(task, longer);
    return source ? source : source_find(task, name);
}

static struct source *pop_named(struct task *task)
{
    char name[PATH_MAX];
    copy_path(task, task_pop_text(task), name, sizeof name);
    struct source *source = source_named(task, name);
    if (source)
        return source;
    struct nearest nearest;
    nearest_start(&nearest, name, strlen(name));
    for (const struct bundled_file *each = bundled_files; each->name; each++)
        nearest_offer(&nearest, each->name, strlen(each->name) - strlen(".fs"));
    task_throw_message(task, THROW_NO_FILE, "%.600s is neither a bundled screen nor a file%s%s%s",
                       name, nearest.best[0] ? ". Did you mean " : "", nearest.best,
                       nearest.best[0] ? "?" : "");
}

WORD(open_needed)
{
    open_once(task, pop_named(task), "");
}

WORD(open_named)
{
    source_open(task, pop_named(task));
}

/* The text is the name of a file, after a letter that tells whether it is bundled. */
WORD(open_requested)
{
    const char *name = task->text + 1;
    open_or_throw(task,
                  task->text[0] == 'B' ? as_kept(task, source_bundled(task, name))
                                       : source_read(task, name),
                  name);
}

void task_include(struct task *task, const char *path)
{
    snprintf(task->text, PATH_MAX + 1, "F%s", path);
    task_execute(task, task->forth->known.include);
}

void task_include_bundled(struct task *task, const char *name)
{
    task_include(task, name);
    task->text[0] = 'B';
}

static const struct c_word words[] = {
    INTERNAL("(INCLUDED)", open_included, WORD_BLOCKS),
    INTERNAL("(REQUIRED)", open_required, WORD_BLOCKS),
    INTERNAL("(NEEDED)", open_needed, WORD_BLOCKS),
    INTERNAL("(NAMED)", open_named, WORD_BLOCKS),
    INTERNAL("(REQUESTED)", open_requested, WORD_BLOCKS),
};
WORD_SET(source_words, "Files", words);
