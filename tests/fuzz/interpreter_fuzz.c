/*
 * Types lines at the interpreter. Random bytes seldom spell a word, so a byte from 128 up stands
 * for a piece of Forth, or with the next byte for any word in the dictionary.
 */
#include "support/buffer.h"
#include "tests/fuzz/forth_fuzzing.h"

enum { INPUTS_A_MACHINE = 100, MOST_NAMES = 2048, FIRST_NAME_BYTE = 248 };

static const char *const pieces[] = {": A",
                                     ": B",
                                     "; A",
                                     "; B",
                                     ";",
                                     "A",
                                     "B",
                                     "' A",
                                     "['] B",
                                     "MACRO: A",
                                     "CREATE A",
                                     "DOES>",
                                     "MARKER B",
                                     "FORGET A",
                                     ":NONAME",
                                     "IF",
                                     "ELSE",
                                     "THEN",
                                     "BEGIN",
                                     "WHILE",
                                     "REPEAT",
                                     "UNTIL",
                                     "AGAIN",
                                     "DO",
                                     "?DO",
                                     "LOOP",
                                     "+LOOP",
                                     "LEAVE",
                                     "UNLOOP",
                                     "I",
                                     "J",
                                     "EXIT",
                                     "RECURSE",
                                     ">R",
                                     "R>",
                                     "R@",
                                     "[",
                                     "]",
                                     "{: X Y | Z :}",
                                     "X",
                                     "TO Y",
                                     "DUP",
                                     "DROP",
                                     "SWAP",
                                     "OVER",
                                     "ROT",
                                     "?DUP",
                                     "PICK",
                                     "ROLL",
                                     "+",
                                     "-",
                                     "*",
                                     "/",
                                     "AND",
                                     "<",
                                     "0=",
                                     "@",
                                     "!",
                                     "C!",
                                     "+!",
                                     "F@",
                                     "F!",
                                     "F+",
                                     "F<",
                                     "FDUP",
                                     "FSWAP",
                                     "FDROP",
                                     "EXECUTE",
                                     "CATCH",
                                     "THROW",
                                     "EVALUATE",
                                     "IMMEDIATE",
                                     "POSTPONE",
                                     "0",
                                     "1",
                                     "2",
                                     "-1",
                                     "31",
                                     "1024",
                                     "$7FFFFFFFFFFFFFFF",
                                     "$8000000000000000",
                                     "1.5",
                                     "PAD",
                                     "HERE",
                                     "PAD 20",
                                     "S\" A B\"",
                                     "S\" f\"",
                                     "1 2 3 4 5 6 7 8",
                                     "STATE",
                                     ">IN",
                                     "SOURCE",
                                     "S\" f\" R/W CREATE-FILE DROP",
                                     "100 ALLOCATE DROP",
                                     "\n"};

static struct {
    struct forth *forth;
    struct task *tasks[2];
    struct span names[MOST_NAMES];
    size_t name_count, inputs;
    cell marker;
} machine;

static void renew_machine(void)
{
    forth_free(machine.forth);
    machine.forth = confined_machine();
    machine.name_count = 0;
    for (size_t cursor = 0;
         machine.name_count < MOST_NAMES &&
         forth_next_name(machine.forth, &cursor, &machine.names[machine.name_count]);)
        machine.name_count++;
    for (size_t i = 0; i < COUNT_OF(machine.tasks); i++)
        machine.tasks[i] = task_new(machine.forth, NULL);
}

/* Takes the machine back to how it was, near enough. False if it has been too badly treated. */
static bool tidy_machine(void)
{
    struct error error;
    for (size_t i = 0; i < COUNT_OF(machine.tasks); i++) {
        task_abort(machine.tasks[i], "next input");
        task_finish(machine.tasks[i], 1, &error);
    }
    task_execute(machine.tasks[0], machine.marker);
    return task_finish(machine.tasks[0], 1000000, &error);
}

static void spell(struct buffer *text, const uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] < 128) {
            buffer_add(text, &bytes[i], 1);
        } else if (bytes[i] < FIRST_NAME_BYTE || i + 1 == size) {
            buffer_print(text, " %s ", pieces[(bytes[i] - 128U) % COUNT_OF(pieces)]);
        } else {
            size_t number = (size_t)(bytes[i] - FIRST_NAME_BYTE) << 8 | bytes[i + 1];
            struct span name = machine.names[number % machine.name_count];
            buffer_print(text, " %.*s ", (int)name.length, name.start);
            i++;
        }
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    if (machine.inputs++ % INPUTS_A_MACHINE == 0 || !tidy_machine())
        renew_machine();
    attempt(machine.tasks[0], TEXT("MARKER (FRESH)"));
    machine.marker = forth_find(machine.forth, "(FRESH)");
    struct buffer text = {0};
    spell(&text, bytes, size);
    /* A line that starts with a tab goes to a second task. */
    for (size_t start = 0, end = 0; end < text.length; start = ++end) {
        while (end < text.length && text.bytes[end] != '\n')
            end++;
        attempt(machine.tasks[text.bytes[start] == '\t'],
                (struct span){text.bytes + start, end - start});
    }
    buffer_free(&text);
    return 0;
}

/* The machine outlives an input, and the leak checker does not look into its mapping. */
int __lsan_is_turned_off(void);
int __lsan_is_turned_off(void)
{
    return true;
}
