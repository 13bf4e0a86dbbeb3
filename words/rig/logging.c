/* Writing in a session's event log. */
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

static void log_named(struct task *task, struct station *station, bool is_float)
{
    struct job *job = await_room(task, "Logging an event");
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

WORD_SET(log_words, "Sessions", words);
