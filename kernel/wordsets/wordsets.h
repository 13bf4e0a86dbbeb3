/* The kernel's words that are written in C. The rest are in screens/standard/. */
#ifndef FIRST_KERNEL_WORDSETS_WORDSETS_H
#define FIRST_KERNEL_WORDSETS_WORDSETS_H

#include "kernel/machine.h"

#define INTERNAL(name, function, flags)                                                            \
    {                                                                                              \
        name, NULL, NULL, function, WORD_INTERNAL | (flags)                                        \
    }

enum {
    WORD_COMPILING = WORD_IMMEDIATE | WORD_COMPILE_ONLY,
    SLICE = 4096, /* bytes that a word handles before it lets the budget be looked at */
};

extern const struct word_set stack_words, arithmetic_words, memory_words, string_words,
    number_words, float_words, terminal_words, parsing_words, interpreter_words, defining_words,
    control_words, order_words, exception_words, source_words, file_words, block_words,
    screen_words, help_words, extension_words;

/* primitives.c: defines the words that compile to a single token. */
void define_primitives(struct task *task);

/* memory.c. A word over `length` bytes takes the next slice, and says when it is done: then its
 * arguments are dropped, and otherwise it runs again. */
size_t next_slice(struct task *task, size_t length, size_t *start);
bool slices_done(struct task *task, bool done, size_t arguments);
/* The string whose address is at `argument` on the stack, and whose length is above that. */
static inline struct span text_at(struct task *task, const ucell *argument)
{
    return (struct span){task_memory(task, (cell)argument[0], argument[1]), argument[1]};
}

/* files.c */
void files_free(struct forth *forth);

/* numbers.c */
enum number_kind { NOT_A_NUMBER, SINGLE, DOUBLE, FLOAT };
struct number {
    enum number_kind kind;
    double_ucell whole;
    double real;
};
struct number read_number(struct task *task, struct span text);
/* -1 unless the character is a digit in some base. */
int digit_value(char letter);

/* float_text.c */
enum float_syntax { NEEDS_EXPONENT, NEEDS_FRACTION_OR_EXPONENT, AS_DATA };
bool read_float(struct span text, enum float_syntax syntax, double *value);
enum { FLOAT_TEXT_SIZE = 32 };
/* The shortest text that the interpreter reads back as the same float. */
void format_float(double value, bool dialect, char text[FLOAT_TEXT_SIZE]);
extern const struct word_set float_text_words;

#endif
