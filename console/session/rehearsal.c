#include "console/session/rehearsal.h"

#include <stdlib.h>
#include <string.h>

#include "support/memory.h"

static void tell_warnings(void *context, const char *text)
{
    (void)context;
    if (strncmp(text, WARNING, strlen(WARNING)) == 0)
        fputs(text, stderr);
}

static void ignore_bytes(void *context, const char *bytes, size_t length)
{
    (void)context, (void)bytes, (void)length;
}

static void keep_complaint(void *context, const char *text)
{
    struct error *complaint = context;
    if (!complaint->text[0])
        error_set(complaint, "%s", text);
}

struct audience silent_audience(struct error *complaint)
{
    return (struct audience){.context = complaint,
                             .print = ignore_bytes,
                             .tell = tell_warnings,
                             .complain = keep_complaint};
}

struct rehearsal *rehearsal_open(const struct lab *lab)
{
    struct rehearsal *rehearsal = allocate(1, sizeof *rehearsal);
    rehearsal->lab = lab_imitate(&lab->wiring);
    return rehearsal;
}

static void close_station(struct rehearsal *rehearsal)
{
    if (!rehearsal->station)
        return;
    station_finish(rehearsal->station);
    lab_stop(rehearsal->lab);
    station_close(rehearsal->station);
    rehearsal->station = NULL;
}

void rehearsal_close(struct rehearsal *rehearsal)
{
    close_station(rehearsal);
    lab_close(rehearsal->lab);
    free(rehearsal);
}

static bool carry_out(struct rehearsal *rehearsal, const struct order *order, struct error *error)
{
    if (station_do(rehearsal->station, order))
        return true;
    *error = rehearsal->complaint;
    return false;
}

static bool open_station(struct rehearsal *rehearsal, struct plan *plan, struct error *error)
{
    if (rehearsal->station) {
        close_station(rehearsal);
        lab_next_day(rehearsal->lab);
        plan->roster = rehearsal->account.roster;
        for (size_t i = 0; i < plan->roster.count; i++)
            plan->roster.members[i].day++;
        rehearsal->complaint.text[0] = '\0';
    } else if (!lab_open(rehearsal->lab, plan->seed, true, error)) {
        return false;
    }
    const struct audience audience = silent_audience(&rehearsal->complaint);
    rehearsal->station = station_open(rehearsal->lab, plan, &audience, error);
    return rehearsal->station;
}

bool rehearsal_load(struct rehearsal *rehearsal, const struct protocol *protocol,
                    const struct plan *plan, struct error *error)
{
    struct plan own = *plan;
    own.purpose = PURPOSE_REHEARSAL;
    own.protocol = protocol->name;
    own.observer = account_observer(&rehearsal->account);
    if (!open_station(rehearsal, &own, error) || !carry_out(rehearsal, &protocol->load, error) ||
        !protocol_is_ready(protocol, rehearsal->station, error))
        return false;
    account_start(&rehearsal->account, &rehearsal->lab->wiring, plan->station,
                  station_roster(rehearsal->station), station_parameters(rehearsal->station));
    return true;
}

static bool is_balanced(struct rehearsal *rehearsal, const struct protocol *protocol,
                        const char *when, struct error *error)
{
    const struct task *task = station_task(rehearsal->station);
    char stacks[128];
    task_format_stacks(task, stacks, sizeof stacks);
    return task_depth(task) + task_float_depth(task) == 0 ||
           FAIL(error, "%s: the stack is unbalanced: %s leaves %s", protocol->load.text, when,
                stacks);
}

static void show_warnings(const struct account *account)
{
    struct buffer warnings = {0};
    account_warn(account, &warnings);
    fputs(buffer_text(&warnings), stderr);
    buffer_free(&warnings);
}

bool rehearsal_run(struct rehearsal *rehearsal, const struct protocol *protocol,
                   struct error *error)
{
    bool ok = is_balanced(rehearsal, protocol, "loading the file", error) &&
              carry_out(rehearsal, &protocol->run, error) &&
              protocol_had_session(protocol, rehearsal->station, error) &&
              is_balanced(rehearsal, protocol, "RUN", error) &&
              (rehearsal->account.length > 0 ||
               FAIL(error, "%s: the session ends as soon as it begins. Does it lack UNTIL-DONE?",
                    protocol->load.text));
    if (ok)
        show_warnings(&rehearsal->account);
    return ok;
}
