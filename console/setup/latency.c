/* `first rig latency`: waits for deadlines as a session does, and reads the rig's card at each. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>

#include "console/setup/subcommands.h"
#include "drivers/clock.h"
#include "drivers/device_list.h"
#include "rig/realtime.h"
#include "support/memory.h"
#include "support/text.h"
#include "words/rigfile/rigfile.h"

struct trial_run {
    struct wiring wiring;
    size_t count;
    nanos *lateness, *reading_time; /* of each deadline */
    bool permitted;
};

/* As the tick thread does, which leaves a device that blocks to its own thread. */
static bool read_cards(const struct device_list *devices, nanos now, struct error *error)
{
    struct line_set inputs = {0};
    struct scan scan;
    FOR_EACH_DEVICE (i, devices) {
        struct device *it = devices->items[i];
        bool polled = !devices->wiring->streaming && !lines_empty(&it->channels);
        if (!it->blocks &&
            ((!lines_empty(&it->inputs) && !it->read_inputs(it, now, &inputs, error)) ||
             (polled && !it->read_scan(it, now, &scan, error))))
            return false;
    }
    return true;
}

/* No deadline is skipped, so a stall counts for as many as it makes late. */
static bool measure(struct trial_run *run, const struct device_list *devices, struct error *error)
{
    struct error warning;
    run->permitted = realtime_enter(TICK_PRIORITY, &warning);
    nanos tick = run->wiring.tick;
    struct clock clock = real_clock(tick);
    nanos deadline = clock.now(&clock);
    for (size_t i = 0; i < run->count; i++) {
        deadline += tick;
        nanos now = clock.wait_until(&clock, deadline, true);
        run->lateness[i] = now - deadline;
        if (now - deadline < tick && !read_cards(devices, now, error))
            return false;
        run->reading_time[i] = clock.now(&clock) - now;
    }
    return true;
}

/* Sorts the times. */
static void print_spread(const char *title, nanos *times, size_t count)
{
    qsort(times, count, sizeof *times, compare_times);
    printf("%-18s median %.4f ms, 99%% within %.4f ms, worst %.4f ms\n", title,
           to_ms(times[count / 2]), to_ms(times[count * 99 / 100]), to_ms(times[count - 1]));
}

static bool file_mentions(const char *path, const char *word)
{
    struct buffer text = {0};
    struct error ignored;
    bool found = read_file(path, 1 << 22, &text, &ignored) && strstr(buffer_text(&text), word);
    buffer_free(&text);
    return found;
}

static void advise(const struct trial_run *run, bool card_is_slow)
{
    struct utsname host;
    if (card_is_slow)
        puts("- Reading the card takes most of a tick. Say STREAMING in the rig file, or lengthen "
             "TICK.");
    if (file_mentions("/proc/cpuinfo", " hypervisor"))
        puts("- This is a virtual machine, which its host can hold up. Run the rig on real "
             "hardware.");
    if (uname(&host) == 0 && !strstr(host.version, "PREEMPT_RT"))
        puts("- Boot a real-time kernel (in Debian, the package linux-image-rt-amd64).");
    const char governor[] = "/sys/devices/system/cpu/cpu0/cpufreq/scaling_governor";
    if (file_mentions(governor, "\n") && !file_mentions(governor, "performance"))
        puts("- Hold the processors at full speed: sudo cpupower frequency-set -g performance");
    puts("- Close other programs, and switch off deep sleep states in the firmware's settings.");
    printf("- If the experiment can bear it, raise the rig file's TOLERANCE from %g ms.\n",
           to_ms(run->wiring.late));
}

static bool report(const struct trial_run *run)
{
    const struct wiring *wiring = &run->wiring;
    print_spread("Lateness:", run->lateness, run->count);
    if (!wiring->simulated)
        print_spread("Reading the card:", run->reading_time, run->count);
    size_t late = 0;
    for (size_t i = 0; i < run->count; i++)
        late += run->lateness[i] > wiring->late;
    if (late == 0)
        printf("This host keeps time: none of %zu deadlines was over %g ms late.\n", run->count,
               to_ms(wiring->late));
    else
        printf("This host does not keep time: %zu of %zu deadlines were over %g ms late, which "
               "flags a trial.\n",
               late, run->count, to_ms(wiring->late));
    if (!run->permitted)
        puts("- Permit real-time priority and locked memory. Put these two lines in\n"
             "  /etc/security/limits.d/first.conf, join the group iocard, and log in again:\n"
             "      @iocard - rtprio 90\n"
             "      @iocard - memlock unlimited");
    if (late > 0)
        advise(run, !wiring->simulated && run->reading_time[run->count / 2] > wiring->tick / 2);
    return late == 0;
}

static enum exit_status time_rig(struct trial_run *run, int64_t seconds)
{
    struct error error;
    struct device_list devices;
    if (!device_list_open(&devices, &run->wiring, 0, &error))
        return failed(&error);
    fputs(run->wiring.notes, stderr);
    fprintf(stderr, "Timing a deadline every %g ms for %d s...\n", to_ms(run->wiring.tick),
            (int)seconds);
    run->count = (size_t)(seconds * SECOND / run->wiring.tick);
    run->lateness = allocate(2 * run->count, sizeof(nanos));
    run->reading_time = run->lateness + run->count;
    bool measured = measure(run, &devices, &error);
    device_list_close(&devices);
    enum exit_status status = !measured ? failed(&error) : report(run) ? STATUS_OK : STATUS_FAILED;
    free(run->lateness);
    return status;
}

enum exit_status latency_command(int argc, char **argv)
{
    const char *rig = NULL, *length = "10";
    int64_t seconds;
    if (!read_rig_arguments(argc, argv, &rig, "seconds", &length) ||
        !whole_option("--seconds", length, 1, 600, &seconds))
        return STATUS_USAGE;
    struct trial_run *run = allocate(1, sizeof *run);
    struct buffer text = {0};
    struct error error;
    enum exit_status status =
        rig_file_load(rig, &run->wiring, &text, &error) ? time_rig(run, seconds) : failed(&error);
    buffer_free(&text);
    free(run);
    return status;
}
