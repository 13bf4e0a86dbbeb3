/* Random programs must do the same with the optimiser on and off. SEEDS=n runs more of them. */
#include <stdlib.h>

#include "support/random.h"
#include "tests/kernel/fixture.h"

enum { WORDS = 6, LOCALS = 3, ARGUMENTS = 4, STACK_UNDERFLOW = -4, FLOAT_UNDERFLOW = -45 };

/* A piece of Forth, and what it takes from and gives to the two stacks. */
struct phrase {
    const char *text;
    int takes, gives, float_takes, float_gives;
};

/* clang-format off */
static const struct phrase phrases[] = {
    {"DUP", 1, 2, 0, 0}, {"SWAP", 2, 2, 0, 0}, {"OVER", 2, 3, 0, 0}, {"ROT", 3, 3, 0, 0},
    {"-ROT", 3, 3, 0, 0}, {"NIP", 2, 1, 0, 0}, {"TUCK", 2, 3, 0, 0}, {"2DUP", 2, 4, 0, 0},
    {"2SWAP", 4, 4, 0, 0}, {"3 PICK", 4, 5, 0, 0}, {"4 ROLL", 5, 5, 0, 0}, {"DROP", 1, 0, 0, 0},
    {"+", 2, 1, 0, 0}, {"-", 2, 1, 0, 0}, {"*", 2, 1, 0, 0}, {"AND", 2, 1, 0, 0},
    {"OR", 2, 1, 0, 0}, {"XOR", 2, 1, 0, 0}, {"MIN", 2, 1, 0, 0}, {"MAX", 2, 1, 0, 0},
    {"LSHIFT", 2, 1, 0, 0}, {"RSHIFT", 2, 1, 0, 0}, {"ARSHIFT", 2, 1, 0, 0}, {"ABS", 1, 1, 0, 0},
    {"1 OR /", 2, 1, 0, 0}, {"1 OR /MOD", 2, 2, 0, 0}, {"8 /", 1, 1, 0, 0}, {"4 MOD", 1, 1, 0, 0},
    {"7 /", 1, 1, 0, 0}, {"-3 MOD", 1, 1, 0, 0}, {"1+", 1, 1, 0, 0}, {"CELLS", 1, 1, 0, 0},
    {"NEGATE", 1, 1, 0, 0}, {"INVERT", 1, 1, 0, 0}, {"2/", 1, 1, 0, 0}, {"M*", 2, 2, 0, 0},
    {"UM*", 2, 2, 0, 0}, {"D+", 4, 2, 0, 0}, {"D<", 4, 1, 0, 0}, {"WITHIN", 3, 1, 0, 0},
    {"=", 2, 1, 0, 0}, {"<>", 2, 1, 0, 0}, {"<", 2, 1, 0, 0}, {">", 2, 1, 0, 0},
    {"<=", 2, 1, 0, 0}, {"U<", 2, 1, 0, 0}, {"U>", 2, 1, 0, 0}, {"0=", 1, 1, 0, 0},
    {"0<", 1, 1, 0, 0}, {"0<>", 1, 1, 0, 0}, {"DEPTH", 0, 1, 0, 0}, {"DUP .", 1, 1, 0, 0},
    {"V @", 0, 1, 0, 0}, {"V !", 1, 0, 0, 0}, {"V +!", 1, 0, 0, 0}, {"V CELL+ @", 0, 1, 0, 0},
    {"V CELL+ !", 1, 0, 0, 0}, {"V 3 + @", 0, 1, 0, 0}, {"V 5 + C!", 1, 0, 0, 0},
    {"V 2 + C@", 0, 1, 0, 0}, {"V 2@", 0, 2, 0, 0}, {"V 2!", 2, 0, 0, 0}, {"N", 0, 1, 0, 0},
    {"TO N", 1, 0, 0, 0}, {"3 AND CELLS V + @", 1, 1, 0, 0}, {"3 AND CELLS V + !", 2, 0, 0, 0},
    {"15 AND V + C!", 2, 0, 0, 0}, {"15 AND V + +!", 2, 0, 0, 0}, {"7 AND V + SW@", 1, 1, 0, 0},
    {"7 AND 2* V + L!", 2, 0, 0, 0}, {"1 AND CELLS P @ + @", 1, 1, 0, 0}, {"P @ !", 1, 0, 0, 0},
    {"?DUP IF 1+ ELSE 9 THEN", 1, 1, 0, 0}, {"?DUP 0= IF 4 THEN", 1, 1, 0, 0},
    {"DUP 63 AND 17 = THROW", 1, 1, 0, 0}, {"DUP 63 AND 5 OVER / 2DROP", 1, 1, 0, 0},
    {"DUP 63 AND 3 = IF 0 @ DROP THEN", 1, 1, 0, 0}, {"['] 1- EXECUTE", 1, 1, 0, 0},
    {"LATER", 2, 1, 0, 0}, {"3 AND DUP >R 0 ?DO I LOOP R> 0 ?DO + LOOP", 2, 1, 0, 0},
    {"2 BEGIN DUP WHILE SWAP >R 1- REPEAT DROP R> R> -", 2, 1, 0, 0},
    {"S>F", 1, 0, 0, 1}, {"1.5", 0, 0, 0, 1}, {"-0.25", 0, 0, 0, 1}, {"F+", 0, 0, 2, 1},
    {"F-", 0, 0, 2, 1}, {"F*", 0, 0, 2, 1}, {"F/", 0, 0, 2, 1}, {"FDUP", 0, 0, 1, 2},
    {"FSWAP", 0, 0, 2, 2}, {"FOVER", 0, 0, 2, 3}, {"FROT", 0, 0, 3, 3}, {"FNEGATE", 0, 0, 1, 1},
    {"FABS FSQRT", 0, 0, 1, 1}, {"F<", 0, 1, 2, 0}, {"F>=", 0, 1, 2, 0}, {"F0=", 0, 1, 1, 0},
    {"1E9 FMIN -1E9 FMAX F>S", 0, 1, 1, 0}, {"X F@", 0, 0, 0, 1}, {"X F!", 0, 0, 1, 0},
    {"1 AND FLOATS X + F!", 1, 0, 1, 0}, {"1 AND FLOATS X + F@", 1, 0, 0, 1},
    {"FDEPTH", 0, 1, 0, 0},
};
/* clang-format on */

static const char *const numbers[] = {"0",
                                      "1",
                                      "-1",
                                      "2",
                                      "3",
                                      "8",
                                      "-5",
                                      "64",
                                      "255",
                                      "$7FFFFFFF",
                                      "$80000000",
                                      "$123456789AB",
                                      "$7FFFFFFFFFFFFFFF",
                                      "$8000000000000000"};

static const char prelude[] =
    "CREATE V 5 CELLS ALLOT  CREATE X 2 FLOATS ALLOT  VARIABLE P  V CELL+ P !  0 VALUE N "
    "DEFER LATER  ' XOR IS LATER "
    ": TRY  V 40 ERASE  X 16 ERASE  0 TO N  CATCH DUP >R . R@ IF "
    "  BEGIN DEPTH WHILE DROP REPEAT  BEGIN FDEPTH WHILE FDROP REPEAT THEN "
    "  BEGIN DEPTH WHILE . REPEAT  BEGIN FDEPTH WHILE FS. REPEAT "
    "  5 0 DO V I CELLS + ? LOOP  X F@ FS.  X FLOAT+ F@ FS.  N .  R> ;  MARKER FRESH";

struct writer {
    struct random random;
    struct buffer text;
    struct phrase words[WORDS];
    int word_count;
    int depth, floats; /* of the stacks, as far as this word may use them */
    int loops, asides; /* open loops, and what >R has put above the innermost */
    bool has_locals;
    bool is_careless; /* then paths may leave the stacks at any depth */
};

static int below(struct writer *writer, size_t limit)
{
    return (int)random_below(&writer->random, limit);
}

static void say(struct writer *writer, const char *text, int change)
{
    buffer_print(&writer->text, "%s ", text);
    writer->depth += change;
}

static void reach(struct writer *writer, int depth, int floats)
{
    while (writer->depth < depth)
        say(writer, numbers[below(writer, COUNT_OF(numbers))], 1);
    for (; writer->floats < floats; writer->floats++)
        say(writer, "2.0", 0);
}

static void settle_at(struct writer *writer, int depth, int floats)
{
    reach(writer, depth, floats);
    while (writer->depth > depth)
        say(writer, writer->depth > 1 ? "XOR" : "V +!", -1);
    for (; writer->floats > floats; writer->floats--)
        say(writer, writer->floats > 1 ? "F+" : "X F!", 0);
}

static void say_phrase(struct writer *writer, struct phrase phrase)
{
    reach(writer, phrase.takes, phrase.float_takes);
    say(writer, phrase.text, phrase.gives - phrase.takes);
    writer->floats += phrase.float_gives - phrase.float_takes;
}

static void write_code(struct writer *writer, int nesting);

static void write_between(struct writer *writer, int nesting, const char *open, const char *close)
{
    static const char *const slips[] = {"DROP", "2DROP", "7", "FDROP", "0.5"};
    int depth = writer->depth, floats = writer->floats;
    say(writer, open, 0);
    write_code(writer, nesting + 1);
    settle_at(writer, depth, floats);
    if (writer->is_careless && below(writer, 3) == 0)
        say(writer, slips[below(writer, COUNT_OF(slips))], 0);
    say(writer, close, 0);
}

static void write_loop(struct writer *writer, int nesting)
{
    static const char *const forms[][2] = {
        {"3 0 DO", "LOOP"},
        {"N 3 AND 0 ?DO", "LOOP"},
        {"1 2 FOR", "NEXT"},
        {"-2 3 DO", "-2 +LOOP"},
        {"5 0 DO", "N 3 AND 1+ +LOOP"},
        {"4 0 DO", "N 1 AND IF LEAVE THEN LOOP"},
    };
    int asides = writer->asides, form = below(writer, COUNT_OF(forms));
    writer->loops++;
    writer->asides = 0;
    write_between(writer, nesting, forms[form][0], forms[form][1]);
    writer->loops--;
    writer->asides = asides;
}

static void write_structure(struct writer *writer, int nesting)
{
    static const char *const asides[][2] = {
        {"N >R", "R> V +!"},
        {"2 >R BEGIN", "R> 1- DUP >R 0= UNTIL RDROP"},
        {"2 >R BEGIN R@ WHILE", "R> 1- >R REPEAT RDROP"},
    };
    int choice = below(writer, 4 + COUNT_OF(asides));
    if (choice == 0) {
        write_loop(writer, nesting);
    } else if (choice < 4) {
        say_phrase(writer,
                   (struct phrase){choice == 3 ? "IF TRUE ELSE FALSE THEN" : "", 1, 0, 0, 0});
        write_between(writer, nesting, "IF", choice == 1 ? "THEN" : "ELSE");
        if (choice != 1)
            write_between(writer, nesting, "", "THEN");
    } else {
        writer->asides++;
        write_between(writer, nesting, asides[choice - 4][0], asides[choice - 4][1]);
        writer->asides--;
    }
}

static void write_exit(struct writer *writer)
{
    const struct phrase *word = &writer->words[writer->word_count];
    say_phrase(writer, (struct phrase){"0< IF", 1, 0, 0, 0});
    int depth = writer->depth, floats = writer->floats;
    settle_at(writer, word->gives, word->float_gives);
    say(writer, "EXIT THEN", 0);
    writer->depth = depth;
    writer->floats = floats;
}

static void write_code(struct writer *writer, int nesting)
{
    static const struct phrase locals[] = {{"a", 0, 1, 0, 0},    {"b", 0, 1, 0, 0},
                                           {"c", 0, 1, 0, 0},    {"TO a", 1, 0, 0, 0},
                                           {"TO b", 1, 0, 0, 0}, {"TO c", 1, 0, 0, 0}};
    for (int count = below(writer, below(writer, 20) ? 10 : 100); count > 0; count--) {
        int choice = below(writer, 100);
        if (choice < 12)
            reach(writer, writer->depth + 1, 0);
        else if (choice < 20 && nesting < 3)
            write_structure(writer, nesting);
        else if (choice < 25 && writer->word_count > 0 && writer->loops < 2)
            say_phrase(writer, writer->words[below(writer, (size_t)writer->word_count)]);
        else if (choice < 37 && writer->has_locals)
            say_phrase(writer, locals[below(writer, COUNT_OF(locals))]);
        else if (choice < 43 && writer->loops + writer->asides > 0)
            say(writer, writer->asides ? "R@" : "I", 1);
        else if (choice == 43 && writer->loops + writer->asides == 0)
            write_exit(writer);
        else
            say_phrase(writer, phrases[below(writer, COUNT_OF(phrases))]);
    }
}

static void write_word(struct writer *writer)
{
    static const char *const names[WORDS] = {"W0", "W1", "W2", "W3", "W4", "W5"};
    struct phrase *word = &writer->words[writer->word_count];
    word->text = names[writer->word_count];
    writer->depth = word->takes = below(writer, ARGUMENTS + 1);
    word->gives = below(writer, ARGUMENTS + 1);
    writer->floats = word->float_takes = below(writer, 3);
    word->float_gives = below(writer, 3);
    buffer_print(&writer->text, ": %s ", word->text);
    writer->has_locals = below(writer, 3) == 0;
    if (writer->has_locals)
        say_phrase(writer, (struct phrase){"{: a b | c :}", LOCALS - 1, 0, 0, 0});
    write_code(writer, 0);
    settle_at(writer, word->gives, word->float_gives);
    say(writer, ";\n", 0);
    writer->word_count++;
    writer->depth = writer->floats = 0;
    reach(writer, word->takes, word->float_takes);
    buffer_print(&writer->text, "' %s TRY\n", word->text);
}

static cell code_thrown(struct fixture *fixture, const char *text)
{
    cell code = 0;
    printed(fixture, text);
    assert_true(task_take(fixture->task, &code));
    return code;
}

/* Returns the code that the optimised word threw. */
static cell compare_next_word(struct writer *writer, struct fixture *plain,
                              struct fixture *optimised)
{
    size_t start = writer->text.length;
    write_word(writer);
    const char *text = writer->text.bytes + start;
    cell expected = code_thrown(plain, text), code = code_thrown(optimised, text);
    /* An underflow may be found early, but only if the word was bound to fail. */
    bool agree = code == STACK_UNDERFLOW || code == FLOAT_UNDERFLOW
                     ? expected != 0
                     : strcmp(plain->output.bytes, optimised->output.bytes) == 0;
    if (!agree)
        fail_msg("%s\nplain:     %s\noptimised: %s", writer->text.bytes, plain->output.bytes,
                 optimised->output.bytes);
    return code;
}

TEST(random_programs_do_the_same_when_optimised)
{
    const char *wanted = getenv("SEEDS");
    uint64_t seeds = wanted ? strtoull(wanted, NULL, 10) : 2000, finished = 0, underflowed = 0;
    struct fixture plain, optimised;
    fixture_start(&plain);
    fixture_start(&optimised);
    forth_optimise(plain.forth, false);
    printed(&plain, prelude);
    printed(&optimised, prelude);
    for (uint64_t seed = 1; seed <= seeds; seed++) {
        struct writer writer = {.random = random_stream(seed, 0), .is_careless = seed % 3 == 0};
        printed(&plain, "FRESH MARKER FRESH");
        printed(&optimised, "FRESH MARKER FRESH");
        while (writer.word_count < WORDS) {
            cell code = compare_next_word(&writer, &plain, &optimised);
            finished += code == 0;
            underflowed += code == STACK_UNDERFLOW;
        }
        buffer_free(&writer.text);
    }
    assert_true(finished > seeds * WORDS / 2 && underflowed > 0);
    fixture_end(&plain);
    fixture_end(&optimised);
}

static int64_t steps_for(bool optimise)
{
    struct fixture fixture;
    fixture_start(&fixture);
    forth_optimise(fixture.forth, optimise);
    printed(&fixture, ": SQUARE DUP * ;  : SUM 0 1000 0 DO I SQUARE + LOOP ;");
    int64_t budget = 1000000;
    task_execute(fixture.task, forth_find(fixture.forth, "SUM"));
    assert_int_equal(task_run(fixture.task, &budget), TASK_DONE);
    assert_string_equal(printed(&fixture, "."), "332833500 ");
    fixture_end(&fixture);
    return 1000000 - budget;
}

/* Otherwise the test above would compare a thing with itself. */
TEST(the_switch_changes_the_code)
{
    assert_true(steps_for(true) < steps_for(false));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_programs_do_the_same_when_optimised),
        cmocka_unit_test(the_switch_changes_the_code),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
