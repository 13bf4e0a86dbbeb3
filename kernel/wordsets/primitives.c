/* The dictionary's entries for the words that compile to a single token. */

#include "kernel/compiler/optimiser.h"
#include "kernel/wordsets/wordsets.h"

struct primitive {
    enum opcode op;
    cell value;
    struct c_word about;
};

#define PRIMITIVE(form, opcode, name, effect, help, code)                                          \
    {OP_##opcode, 0, {name, effect, help, NULL, 0}},

static const struct primitive integers[] = {
#include "kernel/primitives/integer.h"
};
static const struct primitive accesses[] = {
#include "kernel/primitives/memory.h"
};
static const struct primitive floats[] = {
#include "kernel/primitives/float.h"
    {OP_FLOAT_DROP, 0, {"FDROP", "( F: r -- )", "Discards the top float.", NULL, 0}},
    {OP_FLOAT_PICK, 0, {"FDUP", "( F: r -- r r )", "Copies the top float.", NULL, 0}},
    {OP_FLOAT_PICK, 1, {"FOVER", "( F: r1 r2 -- r1 r2 r1 )", "Copies the second float.", NULL, 0}},
    {OP_FLOAT_ROLL, 1, {"FSWAP", "( F: r1 r2 -- r2 r1 )", "Exchanges the top two.", NULL, 0}},
    {OP_FLOAT_ROLL, 2, {"FROT", "( F: r1 r2 r3 -- r2 r3 r1 )", "Brings the third up.", NULL, 0}},
};

/* clang-format off */
#define INSIDE(name, effect, help) {name, effect, help, NULL, WORD_COMPILE_ONLY}

static const struct primitive shuffles[] = {
    {OP_DROP, 0, {"DROP", "( x -- )", "Discards the top of the stack.", NULL, 0}},
    {OP_PICK, 0, {"DUP", "( x -- x x )", "Copies the top of the stack.", NULL, 0}},
    {OP_PICK, 1, {"OVER", "( x1 x2 -- x1 x2 x1 )", "Copies the second item to the top.", NULL, 0}},
    {OP_ROLL, 1, {"SWAP", "( x1 x2 -- x2 x1 )", "Exchanges the top two items.", NULL, 0}},
    {OP_ROLL, 2, {"ROT", "( x1 x2 x3 -- x2 x3 x1 )", "Moves the third item to the top.", NULL, 0}},
    {OP_TO_R, 0, INSIDE(">R", "( x -- ) ( R: -- x )", "Puts an item aside on the return stack.")},
    {OP_R_FROM, 0, INSIDE("R>", "( -- x ) ( R: x -- )", "Takes back what >R put aside.")},
    {OP_R_FETCH, 0, INSIDE("R@", "( -- x ) ( R: x -- x )", "Copies what >R put aside.")},
};

static const struct primitive controls[] = {
    {OP_LOOP_PICK, 0, INSIDE("I", "( -- n )", "The index of the innermost loop.")},
    {OP_LOOP_PICK, 2, INSIDE("J", "( -- n )", "The index of the loop around the innermost.")},
    {OP_LOOP_PICK, 4, INSIDE("K", "( -- n )", "The index of the third loop out.")},
    {OP_UNLOOP, 0, INSIDE("UNLOOP", "( -- )", "Discards a loop's index, as EXIT within it needs.")},
    {OP_EXIT, 0, INSIDE("EXIT", "( -- )", "Returns from the word at once.")},
    {OP_EXECUTE, 0, {"EXECUTE", "( i*x xt -- j*x )", "Runs the word that ' found.", NULL, 0}},
};
/* clang-format on */

static void define_table(struct task *task, const struct word_set *like,
                         const struct primitive *table, size_t count)
{
    for (const struct primitive *each = table; each < table + count; each++) {
        if (!each->about.name)
            continue;
        struct word *word = word_new(task, span_of(each->about.name), KIND_PRIMITIVE);
        word->flags |= (uint16_t)(WORD_IN_LINE | each->about.flags |
                                  (each->about.name[0] == '(' ? WORD_INTERNAL : 0));
        word->about = &each->about;
        word->topic = like->topic;
        ASSEMBLE(task, word, {.op = (uint16_t)each->op, .value = each->value});
        word_link(task->forth, word);
    }
}

void define_primitives(struct task *task)
{
    define_table(task, &stack_words, shuffles, COUNT_OF(shuffles));
    define_table(task, &arithmetic_words, integers, COUNT_OF(integers));
    define_table(task, &memory_words, accesses, COUNT_OF(accesses));
    define_table(task, &float_words, floats, COUNT_OF(floats));
    define_table(task, &control_words, controls, COUNT_OF(controls));
}
