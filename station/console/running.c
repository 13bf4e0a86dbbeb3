/* Runs a station's machine on the console's thread, and hands it over when a word needs the rig. */
#include "station/console/state.h"
#include "station/machine.h"

/* Steps between looks at Ctrl-C; and how many such slices a rehearsal or a replay may compute. */
enum { SLICE = 1 << 20, MOST_UNATTENDED_SLICES = 200 };

static void ask_for_safety(struct station *station)
{
    if (station->rig && station->lab->started) {
        atomic_store(&station->shared->safe_wanted, true);
        rig_call(station->rig);
    }
}

bool start_threads(struct station *station, struct error *error)
{
    if (!lab_start(station->lab, error))
        return false;
    struct console *console = station->console;
    if (console->recorder)
        return true;
    const struct recorder_client client = reporter_client(console->reporter);
    console->recorder =
        recorder_start(&station->lab->devices, station->lab->clock.is_virtual,
                       station->plan.station, station->rig, &station->roster, &client, error);
    return console->recorder;
}

static void hand_over(struct station *station)
{
    struct error error;
    if (!start_threads(station, &error)) {
        task_abort(station_task(station), error.text);
        return;
    }
    station->console->handed_over = true;
    atomic_store(&station->shared->handed, true);
    rig_call(station->rig);
}

static void finish_order(struct station *station, enum task_state state)
{
    station->jobs[MAIN_JOB].state = JOB_IDLE;
    resize_roster(station);
    station->console->tally.said_bye |= state == TASK_BYE;
    if (state == TASK_FAILED) {
        ask_for_safety(station);
        complain(station->console, false, task_error(station_task(station)));
    }
    char stacks[STACKS_SIZE];
    end_order(station->console, describe_stacks(station_task(station), stacks));
}

/* An order that had to be interrupted might never end in a replay, so it is left out of one. */
static bool take_interruption(struct station *station)
{
    if (atomic_exchange(&station->shared->interruption, CARRY_ON) == CARRY_ON)
        return false;
    ask_for_safety(station);
    if (station->console->orders_out > 0)
        station->console->transcript.length = station->console->transcript_before_order;
    return true;
}

static void run_order(struct station *station)
{
    struct job *job = &station->jobs[MAIN_JOB];
    bool attended = station->plan.purpose < PURPOSE_REHEARSAL;
    for (size_t slices = 0; !station->console->handed_over && job->state != JOB_IDLE;) {
        /* Between the opening of a session and its start, the tick thread must take over. */
        if (!station->starting && take_interruption(station))
            task_abort(job->task, "interrupted");
        if (!attended && slices > MOST_UNATTENDED_SLICES)
            task_abort(job->task, "this never ends");
        int64_t budget = SLICE;
        enum task_state state = task_run(job->task, &budget);
        if (state == TASK_BLOCKED)
            task_serve(job->task);
        else if (state == TASK_SUSPENDED)
            hand_over(station);
        else if (state == TASK_PREEMPTED)
            slices++;
        else
            finish_order(station, state);
    }
}

void run_machine(struct station *station)
{
    const struct console *console = station->console;
    run_order(station);
    if (!console->handed_over && atomic_exchange(&station->shared->mailed, false)) {
        station->order_is_rehearsed = station->plan.rehearsed;
        start_order(&station->jobs[MAIN_JOB], &station->shared->mail);
        run_order(station);
    }
    if (!console->handed_over && take_interruption(station) && task_defining(station_task(station)))
        abort_task(station_task(station));
}
