/* What is settled before a session: its protocol, library and rule, and what is shown of it. */
#include <stdio.h>
#include <string.h>

#include "station/console/setup.h"
#include "support/bundle.h"
#include "support/memory.h"
#include "words/rig/words.h"

static void record_to(struct task *task, void *context)
{
    struct station *station = context;
    const struct span path = parse_line(task);
    if (path.length == 0)
        task_fail(task, "RECORD-TO needs the name of a library after it");
    if (station->plan.purpose != PURPOSE_CONSOLE)
        return;
    buffer_clear(&station->library);
    buffer_add(&station->library, path.start, path.length);
}

static void before_session(struct task *task, void *station)
{
    refuse_in_session(task, station, "this");
}

static void score_with(struct task *task, void *context)
{
    struct station *station = context;
    copy_name(task, task_parse_name(task), station->rule, sizeof station->rule);
    struct error error;
    if (!station->plan.playback && !open_rule(station, &error)) {
        station->rule[0] = '\0';
        open_rule(station, &(struct error){0});
        task_fail(task, "%s", error.text);
    }
}

static void keep_baseline(struct station *station)
{
    struct baseline *before = station->before_protocols = allocate(1, sizeof *before);
    *before = (struct baseline){station->parameters,
                                {0},
                                station->declared,
                                *forth_marks_used(station->forth),
                                station->watched_count};
    for (size_t i = 0; i < before->parameters.count; i++)
        before->values[i] = parameter_value(&station->parameters, &before->parameters.items[i]);
}

static void return_to_baseline(struct station *station)
{
    const struct baseline *before = station->before_protocols;
    station->parameters = before->parameters;
    for (size_t i = 0; i < before->parameters.count; i++)
        parameter_store(&station->parameters, &before->parameters.items[i], before->values[i]);
    station->declared = before->declared;
    *forth_marks_used(station->forth) = before->marks_used;
    station->watched_count = before->watched_count;
    pthread_mutex_lock(&station->shared->lock);
    station->shared->status.watched_count = before->watched_count;
    pthread_mutex_unlock(&station->shared->lock);
}

/* Forgets what the last protocol declared, and leaves the name by which to load the next. */
static void change_protocol(struct task *task, void *context)
{
    struct station *station = context;
    char name[256], bundled[sizeof name + sizeof "protocols/"];
    copy_name(task, task_parse_name(task), name, sizeof name);
    snprintf(bundled, sizeof bundled, "protocols/%s", name);
    const char *chosen = bundle_find("", bundled) ? bundled : name;
    task_push_text(task, span_of(chosen));
    if (station->before_protocols)
        return_to_baseline(station);
    else
        keep_baseline(station);
    station->group_count = 0;
    station->rule[0] = '\0';
    refill_roster(task, station);
}

static void watch(struct task *task, void *context)
{
    struct station *station = context;
    struct station_status *status = &station->shared->status;
    char name[NAME_SIZE];
    copy_name(task, task_pop_text(task), name, sizeof name);
    cell address = task_pop(task);
    size_t slot = 0;
    while (slot < station->watched_count && strcmp(status->watched[slot].name, name) != 0)
        slot++;
    if (slot == MOST_WATCHED)
        task_fail(task, "at most %d variables can be watched", MOST_WATCHED);
    station->watched[slot] = address;
    station->watched_count = MAX(station->watched_count, slot + 1);
    pthread_mutex_lock(&station->shared->lock);
    memcpy(status->watched[slot].name, name, sizeof name);
    status->watched_count = station->watched_count;
    pthread_mutex_unlock(&station->shared->lock);
}

static void record_continuously(struct task *task, void *context)
{
    struct station *station = context;
    refuse_in_session(task, station, "RECORD-CONTINUOUSLY");
    station->declared.continuous = true;
}

static void mute(struct task *task, void *context)
{
    atomic_store(&shared_of(context)->muted, task_pop(task) != 0);
}

static void list_parameters(struct task *task, void *context)
{
    const struct parameters *parameters = &((struct station *)context)->parameters;
    for (size_t i = 0; i < parameters->count; i++) {
        const struct parameter *parameter = &parameters->items[i];
        task_print(task, "%-16s %10.15g  %s\n", parameter->name,
                   parameter_value(parameters, parameter), parameter->meaning);
        task_charge(task, 100);
    }
}

static const struct c_word words[] = {
    {".PARAMETERS", "( -- )", "Lists the parameters with their values.", list_parameters, 0},
    {"RECORD-CONTINUOUSLY", "( -- )",
     "Makes the next sessions record their signals between trials too.", record_continuously, 0},
    {"(MUTE)", "( flag -- )", "", mute, WORD_INTERNAL},
    {"(BEFORE-SESSION)", "( -- )", "", before_session, WORD_INTERNAL},
    /* After (BEFORE-SESSION), these run on the console's thread. */
    {"(PROTOCOL)", "( \"name\" -- c-addr u )", "", change_protocol, WORD_INTERNAL | WORD_BLOCKS},
    {"(RECORD-TO)", "( \"path\" -- )", "", record_to, WORD_INTERNAL | WORD_BLOCKS},
    {"(SCORE-WITH)", "( \"rule\" -- )", "", score_with, WORD_INTERNAL | WORD_BLOCKS},
    {"(WATCH)", "( addr c-addr u -- )", "", watch, WORD_INTERNAL | WORD_BLOCKS},
};

WORD_SET(setup_words, "Sessions", words);
