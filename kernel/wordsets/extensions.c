/* Words from shared objects. */
#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kernel/compiler/compiler.h"
#include "kernel/extension.h"
#include "kernel/wordsets/wordsets.h"

struct invocation {
    struct first first;
    struct task *task;
};

static struct task *task_of(struct first *first)
{
    return ((struct invocation *)first)->task;
}

static int64_t pop(struct first *first)
{
    return task_pop(task_of(first));
}

static void push(struct first *first, int64_t value)
{
    task_push(task_of(first), value);
}

static double pop_float(struct first *first)
{
    return task_pop_float(task_of(first));
}

static void push_float(struct first *first, double value)
{
    task_push_float(task_of(first), value);
}

static void *memory(struct first *first, int64_t address, int64_t count, size_t size)
{
    size_t bytes;
    if (__builtin_mul_overflow(count, size, &bytes))
        task_throw(task_of(first), THROW_INVALID_NUMBER);
    return task_memory(task_of(first), address, bytes);
}

static __attribute__((noreturn)) void fail(struct first *first, const char *message)
{
    task_fail(task_of(first), "%s", message);
}

/* What the dictionary keeps of a word. */
struct entry {
    struct c_word about;
    void (*run)(struct first *first);
};

static void call_word(struct task *task, void *context)
{
    struct invocation invocation = {{pop, push, pop_float, push_float, memory, fail}, task};
    ((const struct entry *)context)->run(&invocation.first);
}

static void *open_object(struct task *task, const char *name)
{
    char path[PATH_MAX + 2];
    /* Without a slash, dlopen would search the system's libraries. */
    if (!path_beside(task, name, path, sizeof path) || access(path, F_OK) != 0)
        snprintf(path, sizeof path, "%s%s", strchr(name, '/') ? "" : "./", name);
    void *object = dlopen(path, RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    if (!object)
        task_throw_message(task, THROW_FILE, "%s", dlerror());
    return object;
}

/* ( c-addr u -- ) */
WORD(open_extension)
{
    char name[PATH_MAX];
    copy_path(task, task_pop_text(task), name, sizeof name);
    check_program_access(task);
    void *object = open_object(task, name);
    task->extension = dlsym(object, "first_extension");
    dlclose(object);
    if (task->extension && task->extension->version == FIRST_EXTENSION_VERSION)
        return;
    const char *problem = task->extension ? "was built for another version of FIRST"
                                          : "has no words: it lacks FIRST_EXTENSION";
    task->extension = NULL;
    task_throw_message(task, THROW_FILE, "%.600s %s", name, problem);
}

WORD(define_extension)
{
    const struct first_extension *extension = task->extension;
    task->extension = NULL;
    for (size_t i = 0; extension && i < extension->count; i++) {
        const struct first_word *each = &extension->words[i];
        struct binding binding = {call_word, NULL, each->speed == FIRST_SLOW ? WORD_BLOCKS : 0, 0};
        /* Before anything is stored that no word owns yet. */
        collect_garbage(task->forth);
        struct entry *entry = binding.context = task_store(task, sizeof *entry);
        *entry = (struct entry){{each->name, each->effect, each->help, NULL, 0}, each->run};
        struct word *word = define_c_word(task, span_of(each->name), binding);
        word->about = &entry->about;
        word->topic = "Extensions";
    }
}

static const struct c_word words[] = {
    INTERNAL("(OPEN-EXTENSION)", open_extension, WORD_BLOCKS),
    INTERNAL("(DEFINE-EXTENSION)", define_extension, 0),
};
WORD_SET(extension_words, "Files", words);
