/* Classic block files: 16 lines of 64 characters, or FIRST's 24 lines of 40. */
#include "kernel/wordsets/blocks.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "kernel/wordsets/wordsets.h"

enum { LAST_BLOCK = 65535 };

static void choose(struct blocks *blocks, const char *path, size_t size)
{
    snprintf(blocks->block_path, sizeof blocks->block_path, "%s", path);
    blocks->size = size;
    blocks->width = size == BLOCK_SIZE ? 64 : 40;
}

void blocks_reset(struct blocks *blocks)
{
    memset(blocks->buffers, 0, sizeof blocks->buffers);
    blocks->choice = SCREENS_UNCHOSEN;
    choose(blocks, "blocks.fb", BLOCK_SIZE);
}

static char *bytes_of(const struct blocks *blocks, const struct block_buffer *buffer)
{
    return blocks->memory + (buffer - blocks->buffers) * BLOCK_SIZE;
}

static void transfer(struct task *task, const struct block_buffer *buffer, bool writes)
{
    const struct blocks *blocks = task->forth->blocks;
    char *bytes = bytes_of(blocks, buffer);
    off_t offset = buffer->number * (off_t)blocks->size;
    check_file_access(task, blocks->block_path);
    if (!writes)
        memset(bytes, ' ', BLOCK_SIZE);
    int file = open(blocks->block_path,
                    O_CLOEXEC | O_NONBLOCK | (writes ? O_WRONLY | O_CREAT : O_RDONLY), 0666);
    /* What lies past the end of the file is blank. */
    bool worked = file < 0 ? !writes && errno == ENOENT
                  : writes ? pwrite(file, bytes, blocks->size, offset) == (ssize_t)blocks->size
                           : pread(file, bytes, blocks->size, offset) >= 0;
    int cause = errno;
    if (file >= 0)
        close(file);
    if (!worked)
        task_throw_message(task, writes ? THROW_BLOCK_WRITE : THROW_BLOCK_READ, "%.600s: %s",
                           blocks->block_path, strerror(cause));
}

static void save(struct task *task, struct block_buffer *buffer)
{
    if (buffer->is_assigned && buffer->is_changed && !task->forth->host.read_only)
        transfer(task, buffer, true);
    buffer->is_changed = false;
}

static struct block_buffer *by_age(struct blocks *blocks, bool newest)
{
    struct block_buffer *found = blocks->buffers;
    for (struct block_buffer *each = found + 1; each < blocks->buffers + BLOCK_BUFFERS; each++)
        if ((each->last_used > found->last_used) == newest)
            found = each;
    return found;
}

char *block_read(struct task *task, cell number)
{
    struct blocks *blocks = task->forth->blocks;
    if (number < 0 || number > LAST_BLOCK)
        task_throw(task, THROW_INVALID_BLOCK);
    struct block_buffer *buffer = by_age(blocks, false);
    for (struct block_buffer *each = blocks->buffers; each < blocks->buffers + BLOCK_BUFFERS;
         each++)
        if (each->is_assigned && each->number == number)
            buffer = each;
    if (!buffer->is_assigned || buffer->number != number) {
        save(task, buffer);
        *buffer = (struct block_buffer){.number = number};
        transfer(task, buffer, false);
        buffer->is_assigned = true;
    }
    buffer->last_used = ++blocks->uses;
    blocks->choice = SCREENS_IN_BLOCKS;
    return bytes_of(blocks, buffer);
}

WORD(block)
{
    task_push(task, forth_address(task->forth, block_read(task, task_pop(task))));
}

WORD(update)
{
    by_age(task->forth->blocks, true)->is_changed = true;
}

WORD(save_buffers)
{
    for (int i = 0; i < BLOCK_BUFFERS; i++)
        save(task, &task->forth->blocks->buffers[i]);
}

WORD(empty_buffers)
{
    memset(task->forth->blocks->buffers, 0, sizeof task->forth->blocks->buffers);
}

void block_save(struct task *task)
{
    update(task, NULL);
    save_buffers(task, NULL);
}

void blocks_use(struct task *task, const char *path, size_t size)
{
    save_buffers(task, NULL);
    empty_buffers(task, NULL);
    choose(task->forth->blocks, path, size);
    task->forth->blocks->choice = SCREENS_IN_BLOCKS;
}

/* ( u -- ) Makes a block the text of the present input. */
WORD(go_to_block)
{
    const struct blocks *blocks = task->forth->blocks;
    struct input *input = task->input;
    cell number = task_pop(task);
    if (number == 0 || input->kind != INPUT_BLOCK)
        task_throw(task, THROW_INVALID_BLOCK);
    input_set_line(task, (struct span){block_read(task, number), blocks->size});
    task->user->block = input->block = number;
    input->screen = input->line = (uint32_t)number;
    input->width = blocks->width;
}

/* ( u -- ) */
WORD(open_block)
{
    cell number = *(const cell *)task_top(task, 1);
    if (number == 0)
        task_throw(task, THROW_INVALID_BLOCK);
    block_read(task, number);
    input_open(task, INPUT_BLOCK)->name = task->forth->blocks->block_path;
    go_to_block(task, NULL);
}

/* ( -- size width ) */
WORD(block_shape)
{
    task_push(task, (cell)task->forth->blocks->size);
    task_push(task, (cell)task->forth->blocks->width);
}

WORD(block_variable)
{
    task_push(task, forth_address(task->forth, &task->user->block));
}

WORD(screen_variable)
{
    task_push(task, forth_address(task->forth, &task->user->screen));
}

static const struct c_word words[] = {
    {"BLOCK", "( u -- addr )", "The address of a buffer that holds block u of the block file.",
     block, WORD_BLOCKS},
    {"UPDATE", "( -- )", "Marks the block last used as changed.", update, WORD_BLOCKS},
    {"SAVE-BUFFERS", "( -- )", "Writes the changed blocks.", save_buffers, WORD_BLOCKS},
    {"EMPTY-BUFFERS", "( -- )", "Forgets the blocks in memory, with their changes.", empty_buffers,
     WORD_BLOCKS},
    {"BLK", "( -- addr )", "The variable that holds the number of the block being loaded, or 0.",
     block_variable, 0},
    {"SCR", "( -- addr )", "The variable that holds the number of the screen last listed.",
     screen_variable, 0},
    INTERNAL("(OPEN-BLOCK)", open_block, WORD_BLOCKS),
    INTERNAL("(GO-TO-BLOCK)", go_to_block, WORD_BLOCKS),
    INTERNAL("(BLOCK-SHAPE)", block_shape, WORD_BLOCKS),
};
WORD_SET(block_words, "Screens and blocks", words);
