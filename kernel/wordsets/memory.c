/* The data space and the heap. Long runs of bytes are done a slice at a time. */
#include <string.h>
#include <sys/param.h>

#include "kernel/wordsets/wordsets.h"

enum { BYTES_A_STEP = 32 };

size_t next_slice(struct task *task, size_t length, size_t *start)
{
    *start = MIN(task->progress, length);
    size_t size = MIN(length - *start, SLICE);
    task->progress = *start + size;
    task_charge(task, (int64_t)(size / BYTES_A_STEP));
    return size;
}

bool slices_done(struct task *task, bool done, size_t arguments)
{
    if (done) {
        task->progress = 0;
        task->sp -= arguments;
    } else {
        task_repeat(task);
    }
    return done;
}

WORD(fill)
{
    const ucell *arguments = task_top(task, 3);
    size_t length = arguments[1], start;
    char *bytes = task_memory(task, (cell)arguments[0], length);
    size_t size = next_slice(task, length, &start);
    memset(bytes + start, (unsigned char)arguments[2], size);
    slices_done(task, start + size == length, 3);
}

enum direction { SAFELY, UPWARD, DOWNWARD };

static void copy(struct task *task, enum direction direction)
{
    const ucell *arguments = task_top(task, 3);
    size_t length = arguments[2], done;
    const char *from = task_memory(task, (cell)arguments[0], length);
    char *to = task_memory(task, (cell)arguments[1], length);
    size_t size = next_slice(task, length, &done);
    bool downward = direction == SAFELY ? to > from : direction == DOWNWARD;
    size_t start = downward ? length - done - size : done;
    /* Copying toward an overlap repeats bytes, which CMOVE promises and memmove prevents. */
    ptrdiff_t lead = downward ? from - to : to - from;
    if (lead <= 0 || (size_t)lead >= size) {
        memmove(to + start, from + start, size);
    } else {
        for (size_t i = 0; i < size; i++) {
            size_t at = start + (downward ? size - 1 - i : i);
            to[at] = from[at];
        }
        task_charge(task, (int64_t)size / 8);
    }
    slices_done(task, done + size == length, 3);
}

WORD(move)
{
    copy(task, SAFELY);
}

WORD(move_upward)
{
    copy(task, UPWARD);
}

WORD(move_downward)
{
    copy(task, DOWNWARD);
}

WORD(here)
{
    task_push(task, (cell)ORIGIN + task->forth->here);
}

WORD(allot)
{
    task_allot(task, task_pop(task));
}

WORD(comma)
{
    task_comma(task, task_pop(task));
}

WORD(unused)
{
    task_push(task, forth_unused(task->forth));
}

WORD(pad)
{
    task_push(task, forth_address(task->forth, task->user->pad));
}

WORD(allocate_block)
{
    cell address = heap_allocate(task->forth, (ucell)task_pop(task));
    task_see_bounds(task);
    task_push(task, address);
    task_push(task, address ? 0 : THROW_ALLOCATE);
}

WORD(free_block)
{
    task_push(task, heap_free(task->forth, task_pop(task)) ? 0 : THROW_FREE);
}

WORD(block_size)
{
    task_push(task, (cell)heap_size(task->forth, task_pop(task)));
}

static const struct c_word words[] = {
    {"FILL", "( addr u char -- )", "Sets u bytes to a character.", fill, WORD_FORESEEN},
    {"MOVE", "( from to u -- )", "Copies u bytes, even between places that overlap.", move,
     WORD_FORESEEN},
    {"CMOVE", "( from to u -- )", "Copies u bytes one by one, lowest first.", move_upward,
     WORD_FORESEEN},
    {"CMOVE>", "( from to u -- )", "Copies u bytes one by one, highest first.", move_downward,
     WORD_FORESEEN},
    {"HERE", "( -- addr )", "The next free address in the dictionary.", here, 0},
    {"ALLOT", "( n -- )", "Takes n bytes at HERE, or gives them back if n is negative.", allot, 0},
    {",", "( x -- )", "Stores a cell at HERE, and moves HERE past it.", comma, 0},
    {"UNUSED", "( -- u )", "The number of bytes that ALLOT can still take.", unused, 0},
    {"PAD", "( -- addr )", "A scratch area of 4096 bytes.", pad, WORD_FORESEEN},
    {"ALLOCATE", "( u -- addr ior )", "Takes u bytes from the heap; ior is 0 if it could.",
     allocate_block, 0},
    {"FREE", "( addr -- ior )", "Gives back what ALLOCATE took.", free_block, 0},
    INTERNAL("(ALLOCATED)", block_size, 0),
};
WORD_SET(memory_words, "Memory", words);
