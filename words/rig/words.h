/* The words through which Forth reaches a station. Each table's context is the station. */
#ifndef FIRST_WORDS_RIG_WORDS_H
#define FIRST_WORDS_RIG_WORDS_H

#include "station/tick/journal.h"

#define MISSING_MS "Is an MS missing? A time such as 2 SECONDS waits only as 2 SECONDS MS."

extern const struct word_set output_words, port_words, input_words, countdown_words, task_words,
    signal_words, timer_words, trial_words, session_words, log_words, setup_words, subject_words,
    chance_words, factor_words, outcome_words, stage_words, level_words, plan_words;

/* outputs.c: false if the request is not meant for that line. */
bool switch_line(struct job *job, size_t line, bool on);

/* Switches a line on while any FROM-TO or pulse wants it so. */
void follow_plan(struct job *job, const struct line_handle *handle, bool on);
/* Whether a job's request is meant for a line or level. */
bool reaches(struct job *job, const struct connection *at, bool activates);

/* trials.c: waits for a time on the trial's axis. `backward` explains one that has passed. */
void wait_in_trial(struct job *job, nanos time, const char *backward);

/* sessions.c */
void refuse_in_session(struct task *task, const struct station *station, const char *word);

/* timer.c */
bool counter_output(struct job *job, cell counter);

/* subjects.c: ( n -- ) The chamber of subject n. */
size_t pop_chamber(struct task *task, const struct station *station);

/* The first of the subjects who now get stimuli; if there is none, the first of all. */
static inline size_t first_chosen(const struct job *job)
{
    chambers chosen = job->chosen & active_chambers(job->station);
    return chosen ? (size_t)__builtin_ctz(chosen) : 0;
}

/* An event of these subjects' own: one for all, or one for each. */
void log_for(struct job *job, chambers who, const char *name, double value, const char *text);

static inline bool is_own(const struct station *station, const struct connection *at)
{
    return at->station == station->plan.station;
}

static inline const struct line_handle *pop_source(struct task *task, struct station *station)
{
    return pop_handle(task, &station->handles, HANDLE_SOURCE);
}

static inline void push_flag(struct task *task, bool flag)
{
    task_push(task, flag ? -1 : 0);
}

/* On the console's thread, before a session. */
void refill_roster(struct task *task, struct station *station);
/* The rest of the line, without the blanks around it. */
struct span parse_line(struct task *task);
/* Copies a name that must fit, and must have no control characters. */
void copy_name(struct task *task, struct span name, char *copy, size_t size);
/* Words are in capitals, and what they name in a library is not. */
void copy_in_lower_case(struct task *task, struct span name, char *copy, size_t size);

#endif
