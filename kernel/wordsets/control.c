/*
 * The control structures that the others are made of. While one is open, the data stack holds a
 * cell for it: its kind, a label, and for a loop the label of the loop around it.
 */
#include "kernel/compiler/compiler.h"
#include "kernel/wordsets/wordsets.h"

enum structure { ORIGIN_MARK = 0x0f1, DESTINATION_MARK = 0xde5, LOOP_MARK = 0xd00 };

static void push_mark(struct task *task, enum structure kind, int label, int outer)
{
    task_push(task, (cell)kind << 32 | (cell)(outer + 1) << 16 | label);
}

static int pop_mark(struct task *task, enum structure kind)
{
    struct definition *definition = definition_open(task);
    cell mark = 0;
    task_take(task, &mark);
    int label = (uint16_t)mark, outer = (uint16_t)(mark >> 16) - 1;
    if (mark >> 32 != kind || label >= definition->label_count ||
        (definition->labels[label] == LABEL_AWAITED) != (kind == ORIGIN_MARK))
        task_throw(task, THROW_CONTROL_MISMATCH);
    definition->labels[label] = LABEL_SETTLED;
    if (kind == LOOP_MARK) {
        if (label != definition->loop || outer >= label)
            task_throw(task, THROW_CONTROL_MISMATCH);
        definition->loop = outer;
    }
    return label;
}

static void branch_forward(struct task *task, enum opcode op)
{
    int label = new_label(task, LABEL_AWAITED);
    compile_token(task, op, label);
    push_mark(task, ORIGIN_MARK, label, -1);
}

WORD(compile_ahead)
{
    branch_forward(task, OP_BRANCH);
}

WORD(compile_if)
{
    branch_forward(task, OP_IF);
}

WORD(compile_then)
{
    compile_token(task, OP_LABEL, pop_mark(task, ORIGIN_MARK));
}

WORD(compile_begin)
{
    int label = new_label(task, LABEL_UNUSED);
    compile_token(task, OP_LABEL, label);
    push_mark(task, DESTINATION_MARK, label, -1);
}

WORD(compile_again)
{
    compile_token(task, OP_BRANCH, pop_mark(task, DESTINATION_MARK));
}

WORD(compile_until)
{
    compile_token(task, OP_IF, pop_mark(task, DESTINATION_MARK));
}

/* A loop has two labels: its start, and the next one for its end. */
static void begin_loop(struct task *task, bool may_skip)
{
    int start = new_label(task, LABEL_UNUSED), end = new_label(task, LABEL_AWAITED);
    compile_token(task, OP_ROLL, 1);
    compile_token(task, OP_TO_LOOP, 0);
    compile_token(task, OP_TO_LOOP, may_skip);
    if (may_skip) {
        compile_token(task, OP_LOOP_PICK, 0);
        compile_token(task, OP_LOOP_PICK, 1);
        compile_token(task, OP_UNEQUAL, 0);
        compile_token(task, OP_IF, end);
    }
    compile_token(task, OP_LABEL, start);
    push_mark(task, LOOP_MARK, start, task->definition->loop);
    task->definition->loop = start;
}

WORD(compile_do)
{
    begin_loop(task, false);
}

WORD(compile_do_unless_equal)
{
    begin_loop(task, true);
}

static int loop_end(struct task *task, int start)
{
    const struct definition *definition = task->definition;
    if (start < 0 || start + 1 >= definition->label_count ||
        definition->labels[start + 1] != LABEL_AWAITED)
        task_throw(task, THROW_CONTROL_MISMATCH);
    return start + 1;
}

static void end_loop(struct task *task, enum opcode op)
{
    int start = pop_mark(task, LOOP_MARK), end = loop_end(task, start);
    compile_token(task, op, start);
    compile_token(task, OP_LABEL, end);
    compile_token(task, OP_UNLOOP, 0);
    task->definition->labels[end] = LABEL_SETTLED;
}

WORD(compile_loop)
{
    end_loop(task, OP_LOOP);
}

WORD(compile_plus_loop)
{
    end_loop(task, OP_PLUS_LOOP);
}

WORD(compile_leave)
{
    compile_token(task, OP_BRANCH, loop_end(task, definition_open(task)->loop));
}

WORD(compile_recurse)
{
    compile_token(task, OP_CALL, definition_open(task)->part->xt);
}

static const struct c_word words[] = {
    {"IF", "( flag -- )", "Does what follows, up to ELSE or THEN, unless the flag is 0.",
     compile_if, WORD_COMPILING},
    {"THEN", "( -- )", "Ends IF, ELSE or AHEAD.", compile_then, WORD_COMPILING},
    {"AHEAD", "( -- )", "Skips to the matching THEN.", compile_ahead, WORD_COMPILING},
    {"BEGIN", "( -- )", "Starts a loop that ends in UNTIL, REPEAT or AGAIN.", compile_begin,
     WORD_COMPILING},
    {"AGAIN", "( -- )", "Goes back to BEGIN.", compile_again, WORD_COMPILING},
    {"UNTIL", "( flag -- )", "Goes back to BEGIN if the flag is 0.", compile_until, WORD_COMPILING},
    {"DO", "( limit first -- )", "Starts a loop whose index I stops just short of the limit.",
     compile_do, WORD_COMPILING},
    {"?DO", "( limit first -- )", "Like DO, but skips the loop if the two are equal.",
     compile_do_unless_equal, WORD_COMPILING},
    {"LOOP", "( -- )", "Adds 1 to the index, and goes back to DO until it reaches the limit.",
     compile_loop, WORD_COMPILING},
    {"+LOOP", "( n -- )", "Adds n to the index, and goes back to DO until it crosses the limit.",
     compile_plus_loop, WORD_COMPILING},
    {"LEAVE", "( -- )", "Leaves a DO or FOR loop at once.", compile_leave, WORD_COMPILING},
    {"RECURSE", "( -- )", "Calls the word being defined.", compile_recurse, WORD_COMPILING},
};
WORD_SET(control_words, "Control", words);
