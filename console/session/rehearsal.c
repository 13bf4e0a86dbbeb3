#include "console/session/rehearsal.h"

#include <stdlib.h>
#include <string.h>

#include "station/script.h"
#include "support/memory.h"
#include "words/vocabularies.h"

static void tell_warnings(void *context, const char *text)
{
    (void)context;
    if (strncmp(text, WARNING, strlen(WARNING)) == 0)
        fputs(text, stderr);
}

static void ignore_text(void *context, const char *text)
{
    (void)context, (void)text;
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
    account_free(&rehearsal->account);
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
        plan->roster = rehearsal->account.next_day;
        for (size_t i = 0; i < plan->roster.count; i++)
            plan->roster.members[i].day++;
        rehearsal->complaint.text[0] = '\0';
    } else if (!lab_open(rehearsal->lab, plan->seed, true, error)) {
        return false;
    }
    struct audience audience = silent_audience(&rehearsal->complaint);
    if (rehearsal->quiet)
        audience.tell = ignore_text;
    rehearsal->station = station_open(rehearsal->lab, plan, &rig_vocabularies, &audience, error);
    return rehearsal->station;
}

bool rehearsal_load(struct rehearsal *rehearsal, const struct protocol *protocol,
                    const struct plan *plan, struct error *error)
{
    struct plan own = *plan;
    own.purpose = PURPOSE_REHEARSAL;
    own.protocol = protocol->name;
    own.rehearse = NULL;
    rehearsal->resumes = plan->resumes;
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
              (rehearsal->account.length > 0 || rehearsal->resumes ||
               FAIL(error, "%s: the session ends as soon as it begins. Does it lack UNTIL-DONE?",
                    protocol->load.text));
    if (ok && !rehearsal->quiet)
        show_warnings(&rehearsal->account);
    return ok;
}

/* ---- For a station of the user's ---- */

/* Only the last order's complaint counts. Without a session, the first may say why. */
static void keep_last_complaint(void *context, const char *text)
{
    struct rehearsal *rehearsal = context;
    if (!rehearsal->complaint.text[0] || station_tally(rehearsal->station)->sessions > 0)
        error_set(&rehearsal->complaint, "%s", text);
}

static void start_account(void *context, struct forth *forth)
{
    struct rehearsal *rehearsal = context;
    (void)forth;
    account_start(&rehearsal->account, &rehearsal->lab->wiring, rehearsal->index,
                  station_roster(rehearsal->station), station_parameters(rehearsal->station));
}

static enum verdict verdict_on(struct station *station)
{
    const struct station_tally *tally = station_tally(station);
    struct station_status status;
    station_status(station, &status);
    if (tally->sessions > 0 && strcmp(status.outcome, "failed") != 0)
        return VERDICT_PASSES;
    if (tally->sessions == 0 || tally->was_denied)
        return VERDICT_UNKNOWN;
    return tally->was_endless ? VERDICT_ENDLESS : VERDICT_FAILS;
}

enum verdict rehearse_script(const struct lab *lab, const struct plan *plan,
                             struct buffer *warnings, struct error *error)
{
    struct rehearsal *rehearsal = rehearsal_open(lab);
    const struct audience audience = {.context = rehearsal,
                                      .print = ignore_bytes,
                                      .tell = ignore_text,
                                      .complain = keep_last_complaint,
                                      .leaving = start_account};
    struct plan own = *plan;
    own.observer = account_observer(&rehearsal->account);
    rehearsal->index = plan->station;
    enum verdict verdict = VERDICT_UNKNOWN;
    if (lab_open(rehearsal->lab, plan->seed, true, error) &&
        (rehearsal->station =
             station_open(rehearsal->lab, &own, &rig_vocabularies, &audience, error))) {
        script_play(plan->script, rehearsal->station);
        verdict = verdict_on(rehearsal->station);
        error_set(error, "%s",
                  rehearsal->complaint.text[0] ? rehearsal->complaint.text : "it did not begin");
    }
    if (verdict == VERDICT_PASSES && warnings)
        account_warn(&rehearsal->account, warnings);
    rehearsal_close(rehearsal);
    return verdict;
}
