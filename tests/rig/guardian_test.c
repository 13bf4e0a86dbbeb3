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
    atomic_bool stuck; /* the first device does not answer */
} * shared;
static struct error error;
/* The shock is on the second device. */
static struct safeguard safeguards[2] = {{.count = 1, .path = "slow"}, {.count = 1}};

static void *map_shared(const struct safeguard *safeguard, struct error *unused)
{
    (void)unused;
    return mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, safeguard->descriptor, 0);
}

static void make_safe(void *device, const struct safeguard *safeguard)
{
    struct shared *mapped = device;
    while (safeguard->path[0] && mapped->stuck)
        usleep(1000);
    if (!safeguard->path[0])
        mapped->shock = false;
}

static int share(void **state)
{
    (void)state;
    int memory = safeguards[0].descriptor = safeguards[1].descriptor =
        memfd_create("", MFD_CLOEXEC);
    return ftruncate(memory, sizeof *shared) != 0 ||
           (shared = map_shared(safeguards, &error)) == MAP_FAILED;
}

static struct guardian *start_guardian(void)
{
    struct error warning = {""};
    struct guardian *guardian = guardian_start(safeguards, COUNT_OF(safeguards), &warning, &error);
    assert_non_null(guardian);
    assert_string_equal(warning.text, "");
    return guardian;
}

/* When the shock's device was made safe, or NEVER. */
static nanos take_cut(struct guardian *guardian)
{
    nanos cuts[MOST_DEVICES];
    return guardian_take_cuts(guardian, cuts) ? cuts[1] : NEVER;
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
        struct guardian *guardian = start_guardian();
        guardian_beat(guardian);
        shared->shock = shared->started = true;
        for (;; usleep(1000)) {
            guardian_beat(guardian);
            if (take_cut(guardian) != NEVER)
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
    struct guardian *guardian = start_guardian();
    shared->shock = true;
    usleep(2 * GUARDIAN_PATIENCE / MICROSECOND);
    assert_true(shared->shock);
    nanos beaten = monotonic_time();
    guardian_beat(guardian);
    assert_becomes(&shared->shock, false);
    usleep(2 * GUARDIAN_PATIENCE / MICROSECOND);
    assert_in_range(take_cut(guardian), beaten + GUARDIAN_PATIENCE / 2, monotonic_time());
    assert_true(take_cut(guardian) == NEVER);
    assert_true(guardian_is_watching(guardian, monotonic_time()));
    shared->shock = true;
    guardian_stop(guardian);
    assert_false(shared->shock);
}

TEST(a_device_that_does_not_answer_delays_no_other)
{
    struct guardian *guardian = start_guardian();
    shared->stuck = true;
    for (int round = 0; round < 2; round++) {
        shared->shock = true;
        guardian_beat(guardian);
        assert_becomes(&shared->shock, false);
    }
    shared->stuck = false;
    guardian_stop(guardian);
}

int main(int argc, char **argv)
{
    guardian_main(argc, argv, &(struct safeguard_user){map_shared, make_safe});
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_output_goes_safe_however_the_job_is_ended),
        cmocka_unit_test(a_stopped_job_is_made_safe_is_told_and_is_watched_again),
        cmocka_unit_test(the_watch_begins_at_the_first_beat_and_a_hang_trips_it_once),
        cmocka_unit_test(a_device_that_does_not_answer_delays_no_other),
    };
    return cmocka_run_group_tests(tests, share, NULL);
}
