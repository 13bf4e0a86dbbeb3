/* Writing in a session's event log. */
#include <string.h>

#include "words/rig/words.h"

/* A loop that only logs must not outrun the recorder. */
static struct job *await_room(struct task *task, const char *word)
{
    struct job *job = in_session(task, word);
    task_charge(task, 50);
    if (!rig_has_spare_room(job->station->rig))
        retry_at(job, rig_next_tick(job->station->rig, job->station->time));
    return job;
}

static void log_note(struct task *task, void *station)
{
    await_room(task, "NOTE");
    log_event(station, NEVER, ALL_CHAMBERS, "note", NAN, task_pop_text(task));
}

void log_for(struct job *job, chambers who, const char *name, double value, const char *text)
{
    struct station *station = job->station;
    if (who == roster_everyone(&station->roster))
        return log_event(station, job->planned, ALL_CHAMBERS, name, value, span_of(text));
    FOR_EACH_CHAMBER (chamber, who)
        log_event(station, job->planned, (int)chamber, name, value, span_of(text));
}

static void log_named(struct task *task, struct station *station, bool is_float)
{
    struct open_trial *trial = &station->trial;
    bool defers = station->session.open && can_defer(job_of(task), 1);
    struct job *job = defers ? job_of(task) : await_room(task, "Logging an event");
    struct deferred event = {0};
    copy_in_lower_case(task, task_pop_text(task), event.name, sizeof event.name);
    event.value = is_float ? task_pop_float(task) : (double)task_pop(task);
    if (is_skipping(job))
        return;
    /* A reinforcer is logged in this way too, but it is no value of the trial's. */
    if (strcmp(event.name, "reinforcer") != 0)
        record_value(station, job->chosen, event.name, event.value, "");
    if (defers)
        trial->deferred[trial->deferred_count++] = event;
    else
        log_value(station, job->planned, event.name, event.value);
}

static void send(struct task *task, void *station)
{
    log_named(task, station, false);
}

static void send_float(struct task *task, void *station)
{
    log_named(task, station, true);
}

static const struct c_word words[] = {
    {"SEND", "( n c-addr u -- )",
     "Logs an event with this value and name. In a trial, the name is also a column of its row.",
     send, WORD_FORESEEN},
    {"FSEND", "( c-addr u -- ) ( F: r -- )", "As SEND, for a value with a fraction.", send_float,
     WORD_FORESEEN},
    {"(NOTE)", "( c-addr u -- )", "", log_note, WORD_INTERNAL | WORD_FORESEEN},
};

WORD_SET(log_words, "Sessions", words);
