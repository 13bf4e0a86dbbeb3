/* What forth.h promises about tasks: budgets, waiting, and keeping them apart. */
#include <pthread.h>

#include "tests/kernel/fixture.h"

static enum task_state run_for(struct task *task, int64_t budget)
{
    return task_run(task, &budget);
}

static void pause_word(struct task *task, void *context)
{
    (void)context;
    task_suspend(task);
}

/* ( n -- n+1 ) Once the gate is open. */
static void gate_word(struct task *task, void *context)
{
    if (*(bool *)context)
        task_push(task, task_pop(task) + 1);
    else
        task_retry(task);
}

static void slow_word(struct task *task, void *context)
{
    (void)context;
    cell value = task_pop(task);
    if (value < 0)
        task_fail(task, "no good");
    task_push(task, 2 * value);
}

static void where_word(struct task *task, void *context)
{
    (void)context;
    char place[64];
    task_place(task, place, sizeof place);
    task_print(task, "%s", place);
}

static void store_doubled(struct task *task, void *context)
{
    (void)context;
    cell *at = task_memory(task, task_pop(task), sizeof *at);
    *at = 2 * task_pop(task);
}

static void doubler_word(struct task *task, void *context)
{
    task_define_value(task, task_parse_name(task), false, store_doubled, context);
}

static bool gate;

static bool find_source(void *context, const char *name, struct span *text)
{
    static const char source[] = ": INNER\n  WHERE ;\n: OUTER INNER ;\n1 PAUSE 2";
    (void)context;
    *text = (struct span){source, sizeof source - 1};
    return strcmp(name, "kept.fs") == 0;
}

static void start(struct fixture *fixture)
{
    static const struct c_word words[] = {
        {"PAUSE", "", "", pause_word, 0},         {"GATE", "", "", gate_word, 0},
        {"SLOW", "", "", slow_word, WORD_BLOCKS}, {"WHERE", "", "", where_word, 0},
        {"DOUBLER", "", "", doubler_word, 0},
    };
    fixture_start_on(fixture, (struct forth_host){.find_source = find_source, .sealed = true});
    forth_define(fixture->forth, "Tests", words, COUNT_OF(words), &gate);
    gate = false;
}

TEST(a_task_gives_the_same_result_in_slices_of_any_size)
{
    static const char text[] = ": FIB DUP 2 < IF EXIT THEN DUP 1- RECURSE SWAP 2 - RECURSE + ; "
                               "S\" 15 ' FIB CATCH\" EVALUATE . . 1.5 F.";
    for (int64_t slice = 1; slice < 50; slice += 7) {
        struct fixture fixture;
        start(&fixture);
        give_text(fixture.task, text);
        while (run_for(fixture.task, slice) == TASK_PREEMPTED)
            continue;
        assert_string_equal(buffer_text(&fixture.output), "0 610 1.5 ");
        fixture_end(&fixture);
    }
}

TEST(long_words_keep_to_the_budget)
{
    static const char *const texts[] = {"BIG 1 FILL",      "BIG DROP DUP 1+ 9000000 MOVE",
                                        "BIG BIG COMPARE", "BIG TYPE",
                                        "BIG 7 SCAN",      "10000000 SPACES",
                                        "BIG DUMP",        "BIG S\" x\" SEARCH"};
    struct fixture fixture;
    start(&fixture);
    printed(&fixture, "HERE 10000000 DUP ALLOT 2CONSTANT BIG");
    for (size_t i = 0; i < COUNT_OF(texts); i++) {
        give_text(fixture.task, texts[i]);
        assert_int_equal(run_for(fixture.task, 20000), TASK_PREEMPTED);
        task_abort(fixture.task, "enough");
        assert_int_equal(run_for(fixture.task, 1), TASK_FAILED);
    }
    assert_string_equal(printed(&fixture, "PAD 3 '*' FILL PAD 3 TYPE"), "***");
    fixture_end(&fixture);
}

TEST(a_task_that_has_never_run_can_be_aborted)
{
    struct fixture fixture;
    start(&fixture);
    task_abort(fixture.task, "enough");
    assert_int_equal(run_for(fixture.task, 1), TASK_FAILED);
    assert_string_equal(task_error(fixture.task), "enough");
    fixture_end(&fixture);
}

TEST(a_task_waits_within_a_file_and_carries_on)
{
    struct fixture fixture;
    start(&fixture);
    task_include(fixture.task, "kept.fs");
    assert_int_equal(run_for(fixture.task, 100000), TASK_BLOCKED);
    task_serve(fixture.task);
    assert_int_equal(run_for(fixture.task, 100000), TASK_SUSPENDED);
    assert_int_equal(task_depth(fixture.task), 1);
    assert_int_equal(run_for(fixture.task, 100000), TASK_DONE);
    assert_string_equal(printed(&fixture, ". . OUTER"), "2 1 kept.fs:2");
    assert_string_equal(printed(&fixture, "\n\nWHERE"), "test:3");
    fixture_end(&fixture);
}

TEST(a_retried_word_meets_the_same_stack)
{
    struct fixture fixture;
    start(&fixture);
    give_text(fixture.task, ": TRY 10 20 GATE + ; TRY .");
    for (int i = 0; i < 3; i++) {
        assert_int_equal(run_for(fixture.task, 100000), TASK_SUSPENDED);
        assert_int_equal(task_depth(fixture.task), 2);
    }
    gate = true;
    assert_int_equal(run_for(fixture.task, 100000), TASK_DONE);
    assert_string_equal(buffer_text(&fixture.output), "31 ");
    fixture_end(&fixture);
}

static void *serve(void *task)
{
    task_serve(task);
    return NULL;
}

TEST(a_blocking_word_runs_and_throws_in_another_thread)
{
    struct fixture fixture;
    start(&fixture);
    struct task *other = task_new(fixture.forth, NULL);
    give_text(fixture.task, "21 SLOW .  -1 ' SLOW CATCH .");
    while (run_for(fixture.task, 100000) == TASK_BLOCKED) {
        pthread_t thread;
        assert_int_equal(pthread_create(&thread, NULL, serve, fixture.task), 0);
        give_text(other, "100000 ALLOT 100000 ALLOCATE 2DROP");
        assert_int_equal(run_for(other, 100000), TASK_DONE);
        pthread_join(thread, NULL);
    }
    assert_string_equal(buffer_text(&fixture.output), "42 -2 ");
    fixture_end(&fixture);
}

TEST(one_task_cannot_harm_another)
{
    struct fixture fixture;
    start(&fixture);
    struct task *typist = task_new(fixture.forth, NULL);
    give_text(fixture.task, "MARKER OLD  : WORK 255 PAUSE . ;  WORK 10 .");
    assert_int_equal(run_for(fixture.task, 100000), TASK_SUSPENDED);
    assert_fails(typist, "HEX : HALF-DONE 1 2 NONSENSE", "NONSENSE?");
    assert_fails(typist, "OLD", "a later word is running");
    assert_fails(typist, "FORGET WORK", "a later word is running");
    give_text(typist, ": STILL-OPEN 1");
    assert_int_equal(run_for(typist, 100000), TASK_DONE);
    assert_true(task_defining(typist));
    assert_int_equal(run_for(fixture.task, 100000), TASK_DONE);
    assert_string_equal(buffer_text(&fixture.output), "255 10 ");
    assert_fails(fixture.task, "OLD", "still open");
    fixture_end(&fixture);
}

TEST(protected_words_and_data_stay)
{
    struct fixture fixture;
    start(&fixture);
    printed(&fixture, "MARKER OLD VARIABLE COUNTER");
    forth_protect(fixture.forth, true);
    assert_fails(fixture.task, "OLD", "a session is using it");
    assert_fails(fixture.task, "-8 ALLOT", "cannot give back");
    forth_protect(fixture.forth, false);
    assert_string_equal(printed(&fixture, "OLD [DEFINED] COUNTER ."), "0 ");
    fixture_end(&fixture);
}

TEST(a_failed_definition_leaves_nothing_behind)
{
    struct fixture fixture;
    start(&fixture);
    printed(&fixture, ": TWO 2 ;  HERE CONSTANT BEFORE");
    assert_fails(fixture.task, ": TWO .\" a string\" CREATE DOES> IF OOPS", "OOPS?");
    assert_false(task_defining(fixture.task));
    assert_string_equal(printed(&fixture, "TWO . HERE BEFORE - . STATE ? DEPTH ."), "2 0 0 0 ");
    fixture_end(&fixture);
}

static int64_t steps_for(struct fixture *fixture, const char *text)
{
    int64_t budget = 1000000;
    buffer_clear(&fixture->output);
    give_text(fixture->task, text);
    assert_int_equal(task_run(fixture->task, &budget), TASK_DONE);
    return 1000000 - budget;
}

TEST(a_renewed_machine_is_as_good_as_new)
{
    static const char probe[] = ": X 5 7 D. ; X ' X . HERE . HERE 9000 + ? PAD ? WORDLIST . "
                                "[DEFINED] OLD . 9000 ALLOCATE . DUP . 8000 + ?";
    struct fixture used, fresh;
    fixture_start(&used);
    fixture_start(&fresh);
    printed(&used, "CREATE OLD 20000 ALLOT  OLD 20000 1 FILL  1. D.  WORDLIST SET-CURRENT "
                   "9000 ALLOCATE DROP DUP 9000 1 FILL FREE  1 PAD !  HEX");
    forth_renew(used.forth, &(struct forth_host){.context = &used, .write = keep_output});
    used.task = task_new(used.forth, NULL);
    assert_int_equal(steps_for(&used, probe), steps_for(&fresh, probe));
    assert_string_equal(buffer_text(&used.output), buffer_text(&fresh.output));
    fixture_end(&used);
    fixture_end(&fresh);
}

TEST(to_goes_through_the_store_function)
{
    struct fixture fixture;
    start(&fixture);
    assert_string_equal(printed(&fixture, "DOUBLER V  V . 4 TO V V .  : SET TO V V ; 5 SET ."),
                        "0 8 10 ");
    fixture_end(&fixture);
}

TEST(a_sealed_machine_reaches_nothing)
{
    static const char *const texts[] = {"S\" x\" R/W CREATE-FILE", "S\" x\" DELETE-FILE", "1 BLOCK",
                                        "1 EDIT", "EXTENSION x.so"};
    struct fixture fixture;
    start(&fixture);
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        assert_fails(fixture.task, texts[i], "cannot be used here");
    fixture_end(&fixture);
}

TEST(a_confined_machine_stays_in_its_folder)
{
    struct fixture fixture;
    fixture_start_on(&fixture, (struct forth_host){.confined = true});
    assert_string_equal(printed(&fixture, "S\" absent\" R/O OPEN-FILE . DROP"), "-38 ");
    assert_fails(fixture.task, "S\" folder/absent\" R/O OPEN-FILE", "cannot be used here");
    assert_fails(fixture.task, "INCLUDE ../absent", "cannot be used here");
    fixture_end(&fixture);
}

TEST(the_prompt_can_see_names_and_stacks)
{
    struct fixture fixture;
    char text[100];
    start(&fixture);
    printed(&fixture, ": Mine ; : mine ;  1 -2 0.1 1E20");
    task_format_stacks(fixture.task, text, sizeof text);
    assert_string_equal(text, "<2> 1 -2  F: <2> 0.1 1.0E20");
    size_t cursor = 0;
    struct span name;
    assert_true(forth_next_name(fixture.forth, &cursor, &name));
    assert_memory_equal(name.start, "mine", 4);
    assert_true(forth_next_name(fixture.forth, &cursor, &name));
    assert_memory_equal(name.start, "DOUBLER", 7);
    fixture_end(&fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_task_gives_the_same_result_in_slices_of_any_size),
        cmocka_unit_test(long_words_keep_to_the_budget),
        cmocka_unit_test(a_task_that_has_never_run_can_be_aborted),
        cmocka_unit_test(a_task_waits_within_a_file_and_carries_on),
        cmocka_unit_test(a_retried_word_meets_the_same_stack),
        cmocka_unit_test(a_blocking_word_runs_and_throws_in_another_thread),
        cmocka_unit_test(one_task_cannot_harm_another),
        cmocka_unit_test(protected_words_and_data_stay),
        cmocka_unit_test(a_failed_definition_leaves_nothing_behind),
        cmocka_unit_test(a_renewed_machine_is_as_good_as_new),
        cmocka_unit_test(to_goes_through_the_store_function),
        cmocka_unit_test(a_sealed_machine_reaches_nothing),
        cmocka_unit_test(a_confined_machine_stays_in_its_folder),
        cmocka_unit_test(the_prompt_can_see_names_and_stacks),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
