/* The words through which Forth reaches a station. Each table's context is the station. */
#ifndef FIRST_WORDS_RIG_VOCABULARIES_H
#define FIRST_WORDS_RIG_VOCABULARIES_H

#include "words/station/state.h"

/* All of the tables, screens/rig.fs, and the names of the station's lines. */
bool install_rig_vocabularies(struct station *station, struct error *error);

void install_output_words(struct station *station);
void install_port_words(struct station *station);
void install_input_words(struct station *station);
void install_countdown_words(struct station *station);
void install_task_words(struct station *station);
void install_signal_words(struct station *station);
void install_timer_words(struct station *station);
void install_trial_words(struct station *station);
void install_session_words(struct station *station);
void install_log_words(struct station *station);
void install_setup_words(struct station *station);
void install_subject_words(struct station *station);
void install_chance_words(struct station *station);

/* outputs.c: false if the request is not meant for that line. */
bool switch_line(struct job *job, size_t line, bool on);

/* sessions.c */
void refuse_in_session(struct task *task, const struct station *station, const char *word);

/* timer.c */
bool counter_output(struct job *job, cell counter);

/* subjects.c: ( n -- ) The chamber of subject n. */
size_t pop_chamber(struct task *task, const struct station *station);

static inline bool is_own(const struct station *station, const struct connection *at)
{
    return at->station == station->plan.station;
}

static inline const struct thing *pop_source(struct task *task, struct station *station)
{
    return pop_thing(task, &station->things, THING_SOURCE);
}

static inline void push_flag(struct task *task, bool flag)
{
    task_push(task, flag ? -1 : 0);
}

/* The rest of the line, without the blanks around it. */
struct span parse_line(struct task *task);
/* Copies a name that must fit, and must have no control characters. */
void copy_name(struct task *task, struct span name, char *copy, size_t size);
/* Words are in capitals, and what they name in a library is not. */
void copy_in_lower_case(struct task *task, struct span name, char *copy, size_t size);

#endif
