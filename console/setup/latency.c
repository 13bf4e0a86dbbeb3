/* `first rig latency`: waits for deadlines as a session does, and reads the rig's card at each. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/utsname.h>

#include "console/setup/speakers.h"
#include "console/setup/subcommands.h"
#include "drivers/clock.h"
#include "drivers/device_list.h"
#include "support/memory.h"
#include "support/realtime.h"
#include "support/text.h"
#include "words/rigfile/rigfile.h"

struct trial_run {
    struct wiring wiring;
    size_t count;
    nanos *lateness, *reading_time; /* of each deadline */
    bool permitted;
    /* For each box with an output: an order that switches nothing goes there, and its receipt back.
     */
    struct errand {
        uint64_t number;
        nanos sent_at;
    } errands[MOST_DEVICES];
    nanos *round_trips;
    size_t round_trip_count;
    bool has_cards, has_only_boxes;
    unsigned underruns;
};

static bool run_errand(struct trial_run *run, struct device *device, struct errand *errand,
                       nanos now, struct error *error)
{
    /* Not a whole number of a USB bridge's rounds. */
    const nanos apart = 23 * MILLISECOND;
    const struct box *box = device->box;
    size_t line = next_line(&device->outputs, 0);
    nanos heard_until;
    if (!box->receive(device, now, &heard_until, error))
        return false;
    for (struct news news; box->next_news(device, &news);)
        run->underruns += news.kind == NEWS_UNDERRUN;
    if (line < MOST_LINES && run->wiring.outputs[line].sound)
        return true;
    if (errand->number > 0 && box->receipt(device, errand->number).kind != RECEIPT_AWAITED) {
        if (run->round_trip_count < run->count)
            run->round_trips[run->round_trip_count++] = now - errand->sent_at;
        errand->number = 0;
    }
    if (errand->number == 0 && line < MOST_LINES && now - errand->sent_at >= apart)
        *errand = (struct errand){box->order_edge(device, line, run->wiring.outputs[line].safe_on,
                                                  (struct tuning){0}, NEVER, false),
                                  now};
    return box->send(device, now, error);
}

/* As the tick thread does, which leaves a device that blocks to its own thread. */
static bool read_cards(struct trial_run *run, const struct device_list *devices, nanos now,
                       struct error *error)
{
    struct line_set inputs = {0};
    struct scan scan;
    FOR_EACH_DEVICE (i, devices) {
        struct device *it = devices->items[i];
        bool polled = it->read_scan && !devices->wiring->streaming && !lines_empty(&it->channels);
        if (it->box && !run_errand(run, it, &run->errands[i], now, error))
            return false;
        if (!it->blocks && !it->box &&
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
        if (now - deadline < tick && !read_cards(run, devices, now, error))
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

/* Boxes have their edges ahead of time, and stamp their inputs, so a short stall does them no harm.
 */
static nanos allowed_lateness(const struct trial_run *run)
{
    return run->has_only_boxes ? MAX(run->wiring.late, 50 * MILLISECOND) : run->wiring.late;
}

static void report_speakers(const struct trial_run *run)
{
    for (const struct wired_device *it = run->wiring.devices;
         it < run->wiring.devices + run->wiring.device_count; it++)
        if (it->speaker.granted[0])
            printf("Speaker:           %s\nA sound that answers an input takes about that long. "
                   "The card's own delay is %s.\n",
                   it->speaker.granted,
                   it->speaker.delay > 0 ? "allowed for" : "taken as 0; --loopback measures it");
    if (run->underruns > 0)
        printf("A sound card ran dry %u times, which flags a trial. Lengthen its SOUND-BUFFER.\n",
               run->underruns);
}

static bool report(const struct trial_run *run)
{
    const struct wiring *wiring = &run->wiring;
    print_spread("Lateness:", run->lateness, run->count);
    if (run->has_cards)
        print_spread("Reading the card:", run->reading_time, run->count);
    if (run->round_trip_count > 0) {
        print_spread("Arduino and back:", run->round_trips, run->round_trip_count);
        puts("An output that answers an input takes about that long.");
    }
    report_speakers(run);
    nanos allowed = allowed_lateness(run);
    size_t late = 0;
    for (size_t i = 0; i < run->count; i++)
        late += run->lateness[i] > allowed;
    if (late == 0)
        printf("This host keeps time: none of %zu deadlines was over %g ms late.\n", run->count,
               to_ms(allowed));
    else
        printf("This host does not keep time: %zu of %zu deadlines were over %g ms late, which "
               "flags a trial.\n",
               late, run->count, to_ms(allowed));
    if (!run->permitted)
        puts("- Permit real-time priority and locked memory. Put these two lines in\n"
             "  /etc/security/limits.d/first.conf, join the group iocard, and log in again:\n"
             "      @iocard - rtprio 90\n"
             "      @iocard - memlock unlimited");
    if (late > 0)
        advise(run, run->has_cards && run->reading_time[run->count / 2] > wiring->tick / 2);
    return late == 0 && run->underruns == 0;
}

static enum exit_status time_rig(struct trial_run *run, int64_t seconds)
{
    struct error error;
    struct device_list devices;
    run->wiring.is_for_setup = true;
    if (!device_list_open(&devices, &run->wiring, 0, &error))
        return failed(&error);
    fputs(run->wiring.notes, stderr);
    fprintf(stderr, "Timing a deadline every %g ms for %d s...\n", to_ms(run->wiring.tick),
            (int)seconds);
    run->count = (size_t)(seconds * SECOND / run->wiring.tick);
    run->has_only_boxes = !run->wiring.simulated;
    FOR_EACH_DEVICE (i, &devices) {
        if (is_camera(&run->wiring, i) || is_speaker(&run->wiring, i))
            continue;
        run->has_cards |= !run->wiring.simulated && !devices.items[i]->box;
        run->has_only_boxes &= devices.items[i]->box != NULL;
    }
    run->lateness = allocate(3 * run->count, sizeof(nanos));
    run->round_trips = run->lateness + 2 * run->count;
    run->reading_time = run->lateness + run->count;
    bool measured = measure(run, &devices, &error);
    device_list_close(&devices);
    enum exit_status status = !measured ? failed(&error) : report(run) ? STATUS_OK : STATUS_FAILED;
    free(run->lateness);
    return status;
}

enum exit_status latency_command(int argc, char **argv)
{
    const char *rig = NULL, *values[] = {"10", NULL};
    int64_t seconds;
    if (!read_rig_arguments(argc, argv, &rig, (const char *const[]){"seconds", "loopback"},
                            values) ||
        !whole_option("--seconds", values[0], 1, 600, &seconds))
        return STATUS_USAGE;
    struct trial_run *run = allocate(1, sizeof *run);
    struct buffer text = {0};
    struct error error;
    enum exit_status status = !rig_file_load(rig, &run->wiring, &text, &error) ? failed(&error)
                              : values[1]
                                  ? measure_sound_delay(&run->wiring, run->wiring.source, values[1])
                                  : time_rig(run, seconds);
    buffer_free(&text);
    free(run);
    return status;
}
