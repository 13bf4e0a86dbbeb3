/* The definition that a task has open, and making words of tokens. */
#ifndef FIRST_KERNEL_COMPILER_COMPILER_H
#define FIRST_KERNEL_COMPILER_COMPILER_H

#include "kernel/machine.h"

enum { MOST_TOKENS = 16384, MOST_LOCALS = 64, LONGEST_LOCAL = 63 };

enum label_state {
    LABEL_AWAITED, /* branched to, but not yet placed */
    LABEL_UNUSED,  /* placed, but not yet branched to */
    LABEL_SETTLED,
};

struct definition {
    struct word *word;
    struct word *part; /* the word itself, or what follows its last DOES> */
    const struct input *input;
    int token_count, label_count;
    int loop; /* the label that starts the innermost DO loop, or -1 */
    int local_count;
    int pending_locals; /* the last ones, which are named but have no values yet */
    struct local {
        uint8_t length;
        char name[LONGEST_LOCAL];
    } locals[MOST_LOCALS];
    uint8_t labels[MOST_TOKENS];
    struct token tokens[MOST_TOKENS];
};

/* definition.c */
struct word *definition_begin(struct task *task, struct span name);
/* Ends the present part, and begins one that it will give to the latest word. */
void definition_does(struct task *task);
void definition_end(struct task *task);
void definition_abandon(struct task *task);
_Noreturn void throw_still_open(struct task *task);
/* Whether the last word compiled was : or another whose name ends so. */
bool has_just_compiled_definer(const struct task *task);
/* Throws if none is open. */
struct definition *definition_open(struct task *task);
void compile_token(struct task *task, enum opcode op, cell value);
void compile_word(struct task *task, const struct word *word);
int new_label(struct task *task, enum label_state state);
/* The slot of a local, or -1. */
int find_local(const struct task *task, struct span name);

/* Gives a word these tokens, with an exit after them. */
void word_assemble(struct task *task, struct word *word, const struct token *tokens, size_t count);
#define ASSEMBLE(task, word, ...)                                                                  \
    word_assemble(task, word, (struct token[]){__VA_ARGS__},                                       \
                  COUNT_OF(((struct token[]){__VA_ARGS__})))
#define TOKEN(opcode, number)                                                                      \
    {                                                                                              \
        .op = OP_##opcode, .value = (number)                                                       \
    }
struct word *define_c_word(struct task *task, struct span name, struct binding binding);
/* A word that pushes the address of the data that follows. */
struct word *define_created(struct task *task, struct span name);

/* generate.c. The first checks new tokens; the second makes sure that they have code. */
void analyse(struct task *task, struct word *word);
void generate(struct task *task, struct word *word);
size_t workshop_size(void);

#endif
