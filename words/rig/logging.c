/* Writing in a session's event log. */
#include "words/rig/words.h"

/* A loop that only logs must not outrun the recorder. */
static struct job *may_log(struct task *task, const char *word)
{
    struct job *job = in_session(task, word);
    if (!job)
        return NULL;
    task_charge(task, 50);
    if (rig_has_spare_room(job->station->rig))
        return job;
    retry_at(job, rig_next_tick(job->station->rig, job->station->time));
    return NULL;
}

static void log_note(struct task *task, void *station)
{
    if (may_log(task, "NOTE"))
        log_event(station, NEVER, ALL_CHAMBERS, "note", NAN, task_pop_text(task));
}

static void log_named(struct task *task, struct station *station, bool is_float)
{
    struct job *job = may_log(task, "Logging an event");
    if (!job)
        return;
    char name[SUBJECT_NAME_SIZE];
    copy_in_lower_case(task, task_pop_text(task), name, sizeof name);
    double value = is_float ? task_pop_float(task) : (double)task_pop(task);
    if (!is_skipping(job))
        log_value(station, job->planned, name, value);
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
    {"SEND", "( n c-addr u -- )", "Logs an event with this value and this name.", send, 0},
    {"FSEND", "( c-addr u -- ) ( F: r -- )", "Logs an event whose value has a fraction.",
     send_float, 0},
    {"(NOTE)", "( c-addr u -- )", "", log_note, WORD_INTERNAL},
};

const struct word_table log_words = {"Sessions", words, COUNT_OF(words)};
