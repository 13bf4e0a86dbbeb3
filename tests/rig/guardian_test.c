/* The guardian, watching a process whose one output is a flag in shared memory. */
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "drivers/clock.h"
#include "rig/guardian.h"
#include "tests/unit.h"

static struct shared {
    atomic_bool shock, started, tripped;
} * shared;
static struct error error;

static void make_safe(struct driver *driver)
{
    (void)driver;
    shared->shock = false;
}

static struct driver driver = {.make_safe = make_safe};

static int share(void **state)
{
    (void)state;
    shared = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    return shared == MAP_FAILED;
}

static void assert_becomes(atomic_bool *flag, bool value)
{
    for (int ms = 0; ms < 20000 && *flag != value; ms++)
        usleep(1000);
    assert_true(*flag == value);
}

/* A job of its own, as a shell would start it, that ticks with the shock on. */
static pid_t start_rig(void)
{
    *shared = (struct shared){0};
    pid_t rig = fork();
    if (rig == 0) {
        setpgid(0, 0);
        signal(SIGINT, SIG_DFL);
        signal(SIGHUP, SIG_DFL);
        alarm(60);
        struct guardian *guardian = guardian_start(&driver, &error);
        guardian_beat(guardian);
        shared->shock = shared->started = true;
        for (;; usleep(1000)) {
            guardian_beat(guardian);
            if (guardian_take_cut(guardian) != NEVER)
                shared->shock = shared->tripped = true;
        }
    }
    assert_becomes(&shared->started, true);
    return rig;
}

TEST(the_output_goes_safe_however_the_job_is_ended)
{
    const int signals[] = {SIGKILL, SIGINT, SIGHUP, SIGTERM};
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        pid_t rig = start_rig();
        kill(-rig, signals[i]);
        waitpid(rig, NULL, 0);
        assert_becomes(&shared->shock, false);
    }
}

TEST(a_stopped_job_is_made_safe_is_told_and_is_watched_again)
{
    pid_t rig = start_rig();
    for (int round = 0; round < 2; round++) {
        kill(-rig, SIGSTOP);
        waitpid(rig, NULL, WUNTRACED);
        assert_becomes(&shared->shock, false);
        shared->tripped = false;
        kill(-rig, SIGCONT);
        assert_becomes(&shared->tripped, true);
    }
    kill(rig, SIGKILL);
    waitpid(rig, NULL, 0);
    assert_becomes(&shared->shock, false);
}

TEST(the_watch_begins_at_the_first_beat_and_a_hang_trips_it_once)
{
    struct guardian *guardian = guardian_start(&driver, &error);
    shared->shock = true;
    usleep(2 * GUARDIAN_PATIENCE / MICROSECOND);
    assert_true(shared->shock);
    nanos beaten = monotonic_time();
    guardian_beat(guardian);
    assert_becomes(&shared->shock, false);
    usleep(2 * GUARDIAN_PATIENCE / MICROSECOND);
    assert_in_range(guardian_take_cut(guardian), beaten + GUARDIAN_PATIENCE / 2, monotonic_time());
    assert_true(guardian_take_cut(guardian) == NEVER);
    assert_true(guardian_is_watching(guardian, monotonic_time()));
    shared->shock = true;
    guardian_stop(guardian);
    assert_false(shared->shock);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_output_goes_safe_however_the_job_is_ended),
        cmocka_unit_test(a_stopped_job_is_made_safe_is_told_and_is_watched_again),
        cmocka_unit_test(the_watch_begins_at_the_first_beat_and_a_hang_trips_it_once),
    };
    return cmocka_run_group_tests(tests, share, NULL);
}
