#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <sqlite3.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "library/library.h"
#include "library/samples.h"
#include "library/signal_set.h"
#include "support/random.h"
#include "support/replace.h"
#include "support/text.h"
#include "tests/unit.h"

enum { SAMPLES = 500, NOBODY = 65534 };

static struct error error;

#define assert_ok(call) assert_string_equal((call) ? "" : error.text, "")
#define assert_refused(call, words) assert_true(!(call) && strstr(error.text, words))

static int64_t add_session(struct library *library)
{
    struct session session = {
        0,  "", "2026-01-02T03:04:05+01:00", "delay", "nm", "", "0.1", UINT64_MAX - 1, true, "",
        "", 0};
    return library_add_session(library, &session, &error) ? session.id : 0;
}

/* Sample i of trial n is n + i. */
static bool add_trial(struct library *library, int64_t session, int64_t number)
{
    double raw[SAMPLES];
    for (int i = 0; i < SAMPLES; i++)
        raw[i] = (double)(number + i);
    const struct trial trial = {"r1",
                                "g",
                                number,
                                "",
                                "paired",
                                "[]",
                                "",
                                "",
                                .origin_ms = 1000,
                                .end_ms = NAN,
                                .cs_ms = -0.0,
                                .us_ms = 500,
                                .planned_us_ms = NAN,
                                .late_ms = 0.25,
                                .flags = 5,
                                .signal = {"", "mm", -200, 4, 0.5, -1.0, raw, SAMPLES, 0}};
    return library_add_trial(library, session, &trial, &error);
}

static bool check_trial(void *context, const struct trial *trial)
{
    assert_int_equal(trial->signal.count, SAMPLES);
    for (size_t i = 0; i < SAMPLES; i++)
        assert_true(trial->signal.raw[i] == (double)trial->number + (double)i);
    assert_true(isnan(trial->planned_us_ms) && trial->cs_ms == 0 && trial->late_ms == 0.25);
    assert_true(trial->flags == 5 && trial->signal.gain == 0.5 && trial->signal.offset == -1);
    assert_string_equal(trial->signal.units, "mm");
    ++*(int *)context;
    return true;
}

static void count_damage(void *context, const struct error *damage)
{
    error = *damage;
    ++*(int *)context;
}

/* With `damages`, walks past damage and counts it. */
static int count_trials(const char *path, int64_t session, int *damages)
{
    struct library *library = library_open(path, LIBRARY_READ, &error);
    assert_ok(library);
    if (damages)
        library_set_witness(library, count_damage, damages);
    int count = 0;
    assert_ok(library_each_trial(library, session, check_trial, &count, &error));
    library_close(library);
    return count;
}

static void make_library(const char *path, int trials)
{
    struct library *library = library_open(path, LIBRARY_ADD, &error);
    assert_ok(library);
    int64_t session = add_session(library);
    for (int number = 1; number <= trials; number++)
        assert_ok(add_trial(library, session, number));
    assert_ok(library_end_session(library, session, "finished", 7 * SECOND, &error));
    assert_ok(library_commit(library, &error));
    library_close(library);
}

static int run_sql(const char *path, const char *sql)
{
    sqlite3 *database;
    sqlite3_open(path, &database);
    int result = sqlite3_exec(database, sql, NULL, NULL, NULL);
    sqlite3_close(database);
    return result;
}

static bool succeeded(pid_t child)
{
    int status;
    return waitpid(child, &status, 0) == child && status == 0;
}

static bool check_session(void *context, const struct session *session)
{
    assert_int_equal(session->id, ++*(int *)context);
    assert_true(session->seed == UINT64_MAX - 1 && session->simulated);
    assert_int_equal(strlen(session->uuid), 36);
    assert_string_equal(session->outcome, session->id == 1 ? "finished" : "");
    assert_int_equal(session->length, session->id == 1 ? 7 * SECOND : 0);
    return true;
}

static bool check_event(void *context, const struct event *event)
{
    assert_true(event->time == ((nanos)1 << 60) + 1 && event->planned == NEVER);
    assert_string_equal(event->text, "'); DROP TABLE events; --");
    ++*(int *)context;
    return true;
}

TEST(what_is_committed_reads_back)
{
    const char *path = "file:a b?%20é.first";
    make_library(path, 3);
    struct library *library = library_open(path, LIBRARY_ADD, &error);
    assert_int_equal(add_session(library), 2);
    const struct event event = {((nanos)1 << 60) + 1,       NEVER, "", "note", NAN,
                                "'); DROP TABLE events; --"};
    assert_ok(library_add_event(library, 2, &event, &error) && library_commit(library, &error));
    assert_ok(add_trial(library, 2, 1));
    library_close(library);

    assert_int_equal(access(path, F_OK), 0);
    assert_int_equal(count_trials(path, 1, NULL), 3);
    assert_int_equal(count_trials(path, 2, NULL), 0);
    library = library_open(path, LIBRARY_READ, &error);
    int sessions = 0, events = 0;
    assert_ok(library_each_session(library, check_session, &sessions, &error));
    assert_ok(library_each_event(library, 2, check_event, &events, &error));
    assert_true(sessions == 2 && events == 1);
    library_close(library);
}

TEST(samples_take_the_narrowest_lossless_type)
{
    static const struct {
        double samples[2];
        const char *type;
    } cases[] = {
        {{0, 255}, "uint8"},        {{-1, 32767}, "int16"},       {{0, 65535}, "uint16"},
        {{-1, 65535}, "int32"},     {{NAN, 65535}, "float32"},    {{0.5, 1}, "float32"},
        {{0.1, 1}, "float64"},      {{NAN, 16777217}, "float64"}, {{1e300, 0}, "float64"},
        {{INFINITY, 0}, "float64"}, {{4294967295, 0}, "float64"},
    };
    struct buffer bytes = {0}, samples = {0};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        assert_string_equal(samples_encode(cases[i].samples, 2, &bytes), cases[i].type);
        assert_true(samples_decode(cases[i].type, bytes.bytes, bytes.length, &samples));
        assert_memory_equal(samples.bytes, cases[i].samples, 2 * sizeof(double));
    }
    assert_false(samples_decode("int16", "abc", 3, &samples));
    buffer_free(&bytes);
    buffer_free(&samples);
}

static void assert_refused_untouched(const char *path, const char *words)
{
    struct buffer before = {0}, after = {0};
    assert_ok(read_file(path, 1 << 24, &before, &error));
    assert_refused(library_open(path, LIBRARY_ADD, &error), words);
    assert_refused(library_open(path, LIBRARY_READ, &error), words);
    assert_non_null(strstr(error.text, path));
    assert_ok(read_file(path, 1 << 24, &after, &error));
    assert_int_equal(before.length, after.length);
    assert_memory_equal(before.bytes, after.bytes, before.length);
    buffer_free(&before);
    buffer_free(&after);
}

TEST(other_files_are_refused_untouched)
{
    char text[2000];
    memset(text, 'x', sizeof text);
    assert_ok(replace_file("byte", text, 1, &error) && replace_file("text", text, 2000, &error));
    assert_refused_untouched("byte", "not a FIRST trial library");
    assert_refused_untouched("text", "not a FIRST trial library");
    run_sql("foreign", "CREATE TABLE sessions (x)");
    assert_refused_untouched("foreign", "not a FIRST trial library");
    make_library("newer", 1);
    run_sql("newer", "PRAGMA user_version = 3");
    assert_refused_untouched("newer", "newer FIRST");
    make_library("short", 100);
    assert_int_equal(truncate("short", 10000), 0);
    assert_refused(library_open("short", LIBRARY_ADD, &error), "cut short");
    assert_refused(library_open("missing", LIBRARY_READ, &error), "No such file");
    assert_refused(library_open("no/folder", LIBRARY_ADD, &error), "No such file");
    assert_refused(library_open(".", LIBRARY_ADD, &error), "a folder");
}

TEST(other_programs_cannot_change_rows_by_accident)
{
    make_library("fixed", 1);
    assert_int_equal(run_sql("fixed", "UPDATE trials SET cs_ms = 1"), SQLITE_CONSTRAINT);
    assert_int_equal(run_sql("fixed", "DELETE FROM sessions"), SQLITE_CONSTRAINT);
}

TEST(a_changed_row_is_named_and_the_rest_are_read)
{
    make_library("changed", 5);
    run_sql("changed", "DROP TRIGGER trials_no_update; UPDATE trials SET us_ms = 501 WHERE id = 2;"
                       "UPDATE trials SET samples = zeroblob(1000) WHERE id = 4");
    int damages = 0, count = 0;
    assert_int_equal(count_trials("changed", 1, &damages), 3);
    assert_int_equal(damages, 2);
    assert_string_equal(error.text, "changed: session 1: trial 4 of subject r1 is damaged");
    struct library *library = library_open("changed", LIBRARY_READ, &error);
    assert_refused(library_each_trial(library, 1, check_trial, &count, &error), "trial 2 of");
    library_close(library);
}

TEST(a_lost_page_costs_only_its_own_trials)
{
    enum { PAGE = 16384 };
    make_library("holed", 200);
    struct buffer bytes = {0};
    assert_ok(read_file("holed", 1 << 24, &bytes, &error));
    memset(bytes.bytes + bytes.length - (size_t)5 * PAGE, 0, PAGE);
    assert_ok(replace_file("holed", bytes.bytes, bytes.length, &error));
    buffer_free(&bytes);
    int damages = 0;
    assert_in_range(count_trials("holed", 1, &damages), 200 - PAGE / 1000, 199);
    assert_int_equal(damages, 1);
    assert_refused(library_open("holed", LIBRARY_ADD, &error), "damaged");
}

/* Tells `announce` of each trial once it is committed. */
static pid_t start_recorder(const char *path, int trials, int announce)
{
    pid_t child = fork();
    if (child != 0)
        return child;
    struct library *library = library_open(path, LIBRARY_ADD, &error);
    int64_t session = library ? add_session(library) : 0;
    bool ok = session > 0;
    for (int number = 1; ok && number <= trials; number++)
        ok = add_trial(library, session, number) && library_commit(library, &error) &&
             (announce < 0 || write(announce, "", 1) == 1);
    if (!ok)
        fprintf(stderr, "%s\n", error.text);
    library_close(library);
    _exit(!ok);
}

TEST(committed_trials_survive_a_kill)
{
    struct random random = random_stream(1, 0);
    for (int session = 1; session <= 10; session++) {
        int ends[2], announced = 0;
        char byte;
        assert_int_equal(pipe(ends), 0);
        pid_t child = start_recorder("killed", 10000, ends[1]);
        close(ends[1]);
        for (; read(ends[0], &byte, 1) == 1; announced++) {
            if (announced == 0) {
                usleep((useconds_t)random_below(&random, 10000));
                kill(child, SIGKILL);
            }
        }
        close(ends[0]);
        assert_false(succeeded(child));
        assert_in_range(count_trials("killed", session, NULL), announced, announced + 1);
        assert_true(announced > 0 && access("killed-wal", F_OK) != 0);
    }
}

TEST(two_recorders_and_a_reader_share_a_library)
{
    int ends[2];
    char byte;
    assert_int_equal(pipe(ends), 0);
    pid_t one = start_recorder("shared", 60, ends[1]), other = start_recorder("shared", 60, -1);
    close(ends[1]);
    for (int seen = 0; read(ends[0], &byte, 1) == 1; seen++)
        assert_true(count_trials("shared", 1, NULL) + count_trials("shared", 2, NULL) > seen);
    close(ends[0]);
    assert_true(succeeded(one) && succeeded(other));
    assert_int_equal(count_trials("shared", 1, NULL) + count_trials("shared", 2, NULL), 120);
}

static struct library *start_claimed_session(const char *path)
{
    struct library *library = library_open(path, LIBRARY_ADD, &error);
    struct session session = {0, "", "", "delay", "", "", "", 1, true, "", "", 0};
    assert_ok(library_add_session(library, &session, &error));
    library_claim_session(library, &session);
    assert_ok(library_commit(library, &error));
    return library;
}

static bool is_recording(const char *path, int64_t session)
{
    struct library *library = library_open(path, LIBRARY_READ, &error);
    assert_ok(library);
    bool recording = library_session_is_recording(library, session);
    library_close(library);
    return recording;
}

/* Asked in another process, which can close the file without harm. */
static bool is_locked_by_sqlite(const char *path)
{
    struct flock lock = {.l_type = F_WRLCK, .l_start = 1 << 30, .l_len = 512};
    pid_t child = fork();
    if (child == 0)
        _exit(fcntl(open(path, O_RDONLY), F_GETLK, &lock) != 0 || lock.l_pid != getppid());
    return succeeded(child);
}

TEST(a_session_is_recording_until_its_own_recorder_closes_or_dies)
{
    int ends[2];
    char byte;
    assert_int_equal(pipe(ends), 0);
    pid_t child = fork();
    if (child == 0)
        _exit(!start_claimed_session("live") || write(ends[1], "", 1) != 1 || pause());
    assert_int_equal(read(ends[0], &byte, 1), 1);
    struct library *second = start_claimed_session("live"), *third = start_claimed_session("live");
    assert_true(is_recording("live", 1) && is_recording("live", 2) && is_recording("live", 3));
    kill(child, SIGKILL);
    assert_false(succeeded(child));
    library_close(second);
    assert_true(!is_recording("live", 1) && !is_recording("live", 2) && is_recording("live", 3));
    assert_true(is_locked_by_sqlite("live"));
    library_close(third);
    assert_false(is_recording("live", 3));
    close(ends[0]);
    close(ends[1]);
}

static int64_t size_of(const char *path)
{
    struct stat status;
    assert_int_equal(stat(path, &status), 0);
    return status.st_size;
}

/* SQLite would fold the log in without its write lock, which is how commits get lost. */
TEST(the_log_is_never_folded_while_another_is_writing)
{
    struct library *one = start_claimed_session("raced"), *other = start_claimed_session("raced");
    sqlite3 *reader;
    sqlite3_open("raced", &reader);
    sqlite3_exec(reader, "BEGIN; SELECT * FROM sessions", NULL, NULL, NULL);
    for (int number = 1; number <= 16000; number++)
        assert_ok(add_trial(one, 1, number));
    assert_ok(library_commit(one, &error));
    sqlite3_close(reader);
    int64_t unfolded = size_of("raced");
    assert_ok(add_trial(other, 2, 1));
    library_fold_log(one, FOLD_NOW);
    assert_int_equal(size_of("raced"), unfolded);

    assert_ok(library_commit(other, &error));
    library_fold_log(one, FOLD_NOW);
    assert_true(size_of("raced") > unfolded + 16000000 && size_of("raced-wal") == 0);
    library_close(one);
    library_close(other);
    assert_int_equal(count_trials("raced", 1, NULL) + count_trials("raced", 2, NULL), 16001);
}

/* A second name for the file has no log beside it. */
TEST(a_trial_is_folded_in_with_its_commit)
{
    struct library *library = library_open("folded", LIBRARY_ADD, &error);
    assert_ok(add_trial(library, add_session(library), 1) && library_commit(library, &error));
    assert_int_equal(link("folded", "bare"), 0);
    assert_int_equal(count_trials("bare", 1, NULL), 1);
    library_close(library);
}

TEST(recorders_that_close_together_leave_one_plain_file)
{
    for (int round = 0; round < 5; round++) {
        pid_t children[4];
        for (size_t i = 0; i < COUNT_OF(children); i++)
            children[i] = start_recorder("together", 1, -1);
        for (size_t i = 0; i < COUNT_OF(children); i++)
            assert_true(succeeded(children[i]));
        assert_int_not_equal(access("together-wal", F_OK), 0);
        struct library *library = library_open("together", LIBRARY_READ, &error);
        assert_false(library_lacked_log(library));
        library_close(library);
    }
}

TEST(a_failed_transaction_can_be_repeated)
{
    struct library *library = library_open("busy", LIBRARY_ADD, &error);
    assert_ok(add_session(library) && library_commit(library, &error));
    library_set_patience(library, MILLISECOND);
    sqlite3 *rival;
    sqlite3_open("busy", &rival);
    sqlite3_exec(rival, "BEGIN IMMEDIATE", NULL, NULL, NULL);
    assert_refused(add_trial(library, 1, 1), "locked");
    sqlite3_close(rival);

    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){1000, usual.rlim_max});
    bool written = add_trial(library, 1, 1) && library_commit(library, &error);
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_false(written);
    assert_ok(add_trial(library, 1, 1) && library_commit(library, &error));
    library_close(library);
    assert_int_equal(count_trials("busy", 1, NULL), 1);
}

TEST(a_read_only_folder_can_be_read_but_not_recorded_in)
{
    mkdir("archive", 0755);
    make_library("archive/plain", 2);
    make_library("archive/logged", 3);
    run_sql("archive/logged", "PRAGMA journal_mode = WAL");
    chmod("archive", 0555);
    chmod(".", 0755);
    pid_t child = fork();
    if (child == 0)
        _exit((getuid() == 0 && setuid(NOBODY) != 0) ||
              count_trials("archive/plain", 1, NULL) != 2 ||
              count_trials("archive/logged", 1, NULL) != 3 ||
              library_open("archive/plain", LIBRARY_ADD, &error) ||
              !strstr(error.text, "read-only") || library_open("archive/new", LIBRARY_ADD, &error));
    assert_true(succeeded(child));
    chmod("archive", 0755);
}

TEST(a_trial_takes_its_flags_from_the_signal_that_is_put_first)
{
    struct signal even = {.name = "emg", .flags = TRIAL_CLIPPED};
    struct signal_set set = {.items = &even, .count = 1};
    struct trial trial = {.signal = {.name = "lid", .flags = TRIAL_UNEVEN | TRIAL_GAP},
                          .flags = TRIAL_UNEVEN | TRIAL_GAP | TRIAL_LATE,
                          .others = &even,
                          .other_count = 1};
    signal_set_put_first(&set, &trial, "emg");
    assert_int_equal(trial.flags, TRIAL_CLIPPED | TRIAL_LATE);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(what_is_committed_reads_back),
        cmocka_unit_test(samples_take_the_narrowest_lossless_type),
        cmocka_unit_test(other_files_are_refused_untouched),
        cmocka_unit_test(other_programs_cannot_change_rows_by_accident),
        cmocka_unit_test(a_changed_row_is_named_and_the_rest_are_read),
        cmocka_unit_test(a_lost_page_costs_only_its_own_trials),
        cmocka_unit_test(committed_trials_survive_a_kill),
        cmocka_unit_test(two_recorders_and_a_reader_share_a_library),
        cmocka_unit_test(a_session_is_recording_until_its_own_recorder_closes_or_dies),
        cmocka_unit_test(the_log_is_never_folded_while_another_is_writing),
        cmocka_unit_test(a_trial_is_folded_in_with_its_commit),
        cmocka_unit_test(recorders_that_close_together_leave_one_plain_file),
        cmocka_unit_test(a_failed_transaction_can_be_repeated),
        cmocka_unit_test(a_trial_takes_its_flags_from_the_signal_that_is_put_first),
        cmocka_unit_test(a_read_only_folder_can_be_read_but_not_recorded_in),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
