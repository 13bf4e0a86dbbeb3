/* The file that numbered screens come from: text with marker lines, or classic blocks. */
#ifndef FIRST_KERNEL_WORDSETS_BLOCKS_H
#define FIRST_KERNEL_WORDSETS_BLOCKS_H

#include <limits.h>

#include "kernel/forth.h"

enum { BLOCK_SIZE = 1024, FIRST_BLOCK_SIZE = 960, BLOCK_BUFFERS = 8 };

struct blocks {
    enum { SCREENS_UNCHOSEN, SCREENS_IN_TEXT, SCREENS_IN_BLOCKS } choice;

    size_t size, width;
    char *memory; /* the buffers, in the data space */
    struct block_buffer {
        bool is_assigned, is_changed;
        cell number;
        uint64_t last_used;
    } buffers[BLOCK_BUFFERS];
    uint64_t uses;
    char block_path[PATH_MAX], text_name[PATH_MAX];
};

/* blocks.c */
void blocks_reset(struct blocks *blocks);
/* Saves the buffers, and turns to another block file. */
void blocks_use(struct task *task, const char *path, size_t size);
char *block_read(struct task *task, cell number);
/* Marks the block last read as changed, and writes it. */
void block_save(struct task *task);

/* editor.c */
void edit_file(struct task *task, const char *path, uint32_t line);
void edit_block(struct task *task, cell number);

#endif
