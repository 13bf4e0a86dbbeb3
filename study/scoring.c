/*
 * The work is cut into chunks: runs of rows of one session. A worker has its own handle and its own
 * Forth machine. It takes the next chunk from a ring and scores it into the chunk's buffer. Whoever
 * finishes the oldest chunk hands over all that are ready, in order. So memory does not grow with
 * the study, the order does not depend on the threads, and a slow worker does not hold the others
 * up.
 */
#include "study/scoring.h"

#include <inttypes.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "study/corrected.h"
#include "study/counts.h"
#include "study/progress.h"
#include "study/roles.h"
#include "support/array.h"
#include "support/memory.h"

enum { CHUNK_ROWS = 1024, CHUNKS_A_THREAD = 4, USUAL_MOST_THREADS = 16, TRIALS_TO_QUESTION = 16 };

struct chunk {
    const struct study_session *session;
    struct rows rows;
    bool done, rule_failed;
    int64_t trials, bad_baselines, warnings[MOST_RULE_WARNINGS];
    struct buffer out;
    struct buffer messages; /* each starts with ! for a complaint, or a space, and ends in a NUL */
};

struct batch {
    const struct scoring *scoring;
    const struct score_client *client;
    pthread_mutex_t lock;
    pthread_cond_t room;
    struct chunk *ring;
    size_t ring_size;
    /* Under the lock: */
    const struct study_session *next, *end;
    struct rows rows;          /* what is left of the session before the next */
    size_t taken, handed_over; /* counts of chunks */
    bool handing_over, stopped;
    /* For the worker that is handing over: */
    double rows_done, row_total;
    int64_t trials, bad_baselines;
    struct names warnings; /* the rules' texts */
    int64_t *warned;       /* in step: of how many trials */
    size_t warned_count;
};

struct worker {
    struct batch *batch;
    pthread_t thread;
    struct chunk *chunk;
    const struct study_session *prepared; /* the session that the next three are for */
    struct library *library;
    struct kept_scorer kept;
    struct signal_set signals;
    const struct study_rule *rule;
    bool units_checked, reads_signals;
    struct buffer scratch;
    struct error error;
};

static void add_message(struct worker *worker, char kind, const struct error *message)
{
    buffer_add(&worker->chunk->messages, &kind, 1);
    buffer_add(&worker->chunk->messages, message->text, strlen(message->text) + 1);
}

static void note_damage(void *context, const struct error *damage)
{
    add_message(context, '!', damage);
}

static double row_count(struct rows rows)
{
    return fmax(0, (double)rows.last - (double)rows.first + 1);
}

static struct rows rows_to_score(const struct study_session *session)
{
    return session->rule == NO_NAME ? (struct rows){1, 0} : session->rows;
}

static struct chunk *take_chunk(struct batch *batch)
{
    struct chunk *chunk = NULL;
    pthread_mutex_lock(&batch->lock);
    while (batch->taken - batch->handed_over == batch->ring_size)
        pthread_cond_wait(&batch->room, &batch->lock);
    while (row_count(batch->rows) == 0 && batch->next < batch->end)
        batch->rows = rows_to_score(batch->next++);
    if (row_count(batch->rows) > 0 && !batch->stopped) {
        chunk = &batch->ring[batch->taken++ % batch->ring_size];
        *chunk = (struct chunk){batch->next - 1, rows_take(&batch->rows, CHUNK_ROWS),
                                .out = chunk->out, .messages = chunk->messages};
        buffer_clear(&chunk->out);
        buffer_clear(&chunk->messages);
    }
    pthread_mutex_unlock(&batch->lock);
    return chunk;
}

static void put_in_study_order(const struct worker *worker, struct score *score)
{
    const struct study_rule *rule = worker->rule;
    size_t total = worker->batch->scoring->first_of_values;
    if (total == STANDARD_MEASURES)
        return;
    double own[MOST_MEASURES];
    memcpy(own, score->measures, rule->legend.measure_count * sizeof *own);
    for (size_t i = 0; i < total; i++)
        score->measures[i] = NAN;
    for (size_t i = 0; i < rule->legend.measure_count; i++)
        score->measures[rule->columns[i]] = own[i];
}

/* Reading the stimuli is slow beside scoring, so only a chunk's first trials are looked at. */
static void question_roles(struct worker *worker, const struct trial *trial)
{
    const struct study *study = worker->batch->scoring->study;
    struct stimulus likely;
    if (!isnan(trial->cs_ms) || !trial_has_signal(trial) ||
        worker->chunk->trials >= TRIALS_TO_QUESTION || study->options.cs_lines.count > 0 ||
        !find_likely_cs(trial, &likely))
        return;
    error_set(&worker->error,
              "Warning: %s has trials with %s but no CS, so their CR columns are empty. If that "
              "was the CS, give --cs-line %s.",
              study->inputs[worker->chunk->session->input].path, likely.line, likely.line);
    add_message(worker, ' ', &worker->error);
}

/* The trial as the options and the rule want it: itself, or else `copy`. NULL if it is damaged. */
static const struct trial *as_wanted(struct worker *worker, const struct trial *recorded,
                                     struct trial *copy)
{
    const struct study_options *options = &worker->batch->scoring->study->options;
    const struct trial *trial = with_named_roles(options, recorded, copy);
    if (!options->signal && !worker->reads_signals)
        return trial;
    *copy = *trial;
    if (load_signals(&worker->signals, worker->library, worker->chunk->session, options->signal,
                     copy, &worker->error))
        return copy;
    add_message(worker, '!', &worker->error);
    return NULL;
}

static bool survey_trial(void *context, const struct trial *recorded)
{
    struct worker *worker = context;
    if (correction_excludes(
            scoring_correction(worker->batch->scoring, worker->chunk->session, recorded)))
        return true;
    struct trial copy;
    const struct trial *trial = as_wanted(worker, recorded, &copy);
    return !trial || scorer_survey(worker->kept.scorer, trial, &worker->error);
}

static bool score_trial(void *context, const struct trial *recorded)
{
    static const struct score_legend no_rule = {.rule = ""};
    struct worker *worker = context;
    const struct scoring *scoring = worker->batch->scoring;
    const struct score_client *client = worker->batch->client;
    struct scorer *scorer = worker->kept.scorer;
    struct trial copy;
    const struct trial *trial = chooses_trial(&scoring->study->options, recorded)
                                    ? as_wanted(worker, recorded, &copy)
                                    : NULL;
    if (!trial || (!trial_has_signal(trial) && !scoring->study->all_trials))
        return true;
    question_roles(worker, trial);
    struct score score;
    if (!worker->units_checked && !scorer_suits(scorer, trial, &worker->error)) {
        add_message(worker, ' ', &worker->error);
        worker->units_checked = true;
    }
    worker->chunk->rule_failed = !scorer_score(scorer, trial, &score, &worker->error);
    if (worker->chunk->rule_failed)
        return false;
    put_in_study_order(worker, &score);
    const struct scored_trial scored = {
        worker->chunk->session,
        trial_has_signal(trial) ? &worker->rule->legend : &no_rule,
        trial,
        &score,
        .trace = scorer_trace(scorer),
        .correction = scoring_correction(scoring, worker->chunk->session, recorded),
        .rule_onset_ms = score.onset_ms};
    if (scored.correction)
        correct_score(scored.correction, trial, &score, scoring->first_of_values);
    if (!scoring_complete(scoring, &scored, &score, &worker->scratch))
        return true;
    worker->chunk->trials++;
    worker->chunk->bad_baselines += score.status == SCORE_BAD_BASELINE;
    for (size_t i = 0; score.warnings >> i; i++)
        worker->chunk->warnings[i] += score.warnings >> i & 1;
    client->digest(client->context, &scored, &worker->chunk->out, &worker->scratch);
    return true;
}

static bool prepare(struct worker *worker)
{
    const struct scoring *scoring = worker->batch->scoring;
    const struct study_session *session = worker->chunk->session, *last = worker->prepared;
    const struct study_rule *rule = &scoring->rules[session->rule];
    if (session == last)
        return true;
    worker->prepared = NULL;
    if (!last || last->input != session->input) {
        library_close(worker->library);
        worker->library = study_open_input(scoring->study, session->input, &worker->error);
        if (!worker->library)
            return false;
        library_set_witness(worker->library, note_damage, worker);
    }
    bool is_open = rule == worker->rule ||
                   kept_scorer_open(&worker->kept, rule->name, rule->settings, &worker->error);
    worker->reads_signals = is_open && (worker->batch->client->with_signals ||
                                        scorer_reads_signals(worker->kept.scorer));
    worker->chunk->rule_failed =
        !is_open || !survey_session_with(worker->kept.scorer, worker->library, session->session.id,
                                         survey_trial, worker, &worker->error);
    worker->rule = worker->kept.scorer ? rule : NULL;
    worker->prepared = worker->chunk->rule_failed ? NULL : session;
    return !worker->chunk->rule_failed;
}

static void do_chunk(struct worker *worker)
{
    const struct study_session *session = worker->chunk->session;
    worker->units_checked = false;
    if (prepare(worker) &&
        library_each_trial_in(worker->library, session->session.id, worker->chunk->rows,
                              score_trial, worker, &worker->error))
        return;
    if (worker->chunk->rule_failed)
        error_prefix(&worker->error, "%s: session %" PRId64 ": ",
                     worker->batch->scoring->study->inputs[session->input].path,
                     session->session.id);
    add_message(worker, '!', &worker->error);
}

static void count_warnings(struct batch *batch, const struct chunk *chunk)
{
    const struct score_legend *legend = &batch->scoring->rules[chunk->session->rule].legend;
    for (size_t i = 0; i < legend->warning_count; i++) {
        size_t index = names_add(&batch->warnings, legend->warnings[i]);
        if (index == batch->warned_count)
            *APPEND(batch->warned, batch->warned_count) = 0;
        batch->warned[index] += chunk->warnings[i];
    }
}

static bool hand_over(struct batch *batch, struct chunk *chunk)
{
    struct study *study = batch->scoring->study;
    const struct buffer *messages = &chunk->messages;
    for (size_t at = 0; at < messages->length; at += strlen(messages->bytes + at) + 1) {
        study->troubled |= messages->bytes[at] == '!';
        study_warn(study, "%s", messages->bytes + at + 1);
    }
    batch->trials += chunk->trials;
    batch->bad_baselines += chunk->bad_baselines;
    count_warnings(batch, chunk);
    batch->rows_done += row_count(chunk->rows);
    if (!batch->client->shows_progress)
        progress_show("Scoring", batch->rows_done, batch->row_total);
    return !chunk->rule_failed &&
           (!batch->client->collect ||
            batch->client->collect(batch->client->context, chunk->session, &chunk->out));
}

static void finish_chunk(struct batch *batch, struct chunk *chunk)
{
    pthread_mutex_lock(&batch->lock);
    chunk->done = true;
    while (!batch->handing_over && batch->handed_over < batch->taken &&
           (chunk = &batch->ring[batch->handed_over % batch->ring_size])->done) {
        bool stopped = batch->stopped;
        batch->handing_over = true;
        pthread_mutex_unlock(&batch->lock);
        stopped = stopped || !hand_over(batch, chunk);
        pthread_mutex_lock(&batch->lock);
        batch->stopped = stopped;
        batch->handing_over = false;
        batch->handed_over++;
        pthread_cond_broadcast(&batch->room);
    }
    pthread_mutex_unlock(&batch->lock);
}

static void *work(void *context)
{
    struct worker *worker = context;
    while ((worker->chunk = take_chunk(worker->batch))) {
        do_chunk(worker);
        finish_chunk(worker->batch, worker->chunk);
    }
    library_close(worker->library);
    kept_scorer_close(&worker->kept);
    buffer_free(&worker->scratch);
    signal_set_free(&worker->signals);
    return NULL;
}

/* A small study is done before a second machine would be ready. */
static size_t count_threads(const struct batch *batch)
{
    int64_t asked = batch->scoring->study->options.threads;
    cpu_set_t cores;
    if (batch->client->in_order || asked > 0)
        return batch->client->in_order ? 1 : (size_t)asked;
    double usable = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return (size_t)fmin(fmin(usable, USUAL_MOST_THREADS), 1 + batch->row_total / (4 * CHUNK_ROWS));
}

static void comment(struct study *study, const struct batch *batch)
{
    if (batch->trials == 0 && batch->row_total > 0 && !study->troubled)
        study_complain(
            study,
            &(struct error){"No trial matches --subject, --group, --type, --trial or --where."});
    if (batch->trials >= 10 && 2 * batch->bad_baselines > batch->trials)
        study_warn(study,
                   "Warning: %" PRId64 " of %" PRId64
                   " trials have a bad baseline. If the rule does "
                   "not suit the samples' units, give --set CRITERION=N, --rule emg, or --rule "
                   "eyelid --set NORMALIZE=1.",
                   batch->bad_baselines, batch->trials);
    for (size_t i = 0; i < batch->warned_count; i++)
        if (batch->warned[i] > 0)
            study_warn(study, "Warning: in %" PRId64 " of %" PRId64 " trials, %s", batch->warned[i],
                       batch->trials, batch->warnings.items[i]);
}

static void forget_warnings(struct batch *batch)
{
    names_free(&batch->warnings);
    free(batch->warned);
}

static void run_batch(struct batch *batch)
{
    batch->scoring->study->used |= batch->client->in_order ? 0 : TAKES_THREADS;
    batch->rows = (struct rows){1, 0};
    pthread_mutex_init(&batch->lock, NULL);
    pthread_cond_init(&batch->room, NULL);
    for (const struct study_session *session = batch->next; session < batch->end; session++)
        batch->row_total += row_count(rows_to_score(session));
    size_t wanted = count_threads(batch), started = 1;
    batch->ring_size = CHUNKS_A_THREAD * wanted;
    batch->ring = allocate(batch->ring_size, sizeof *batch->ring);
    struct worker *workers = allocate(wanted, sizeof *workers);
    for (size_t i = 0; i < wanted; i++)
        workers[i].batch = batch;
    while (started < wanted &&
           pthread_create(&workers[started].thread, NULL, work, &workers[started]) == 0)
        started++;
    work(&workers[0]);
    for (size_t i = 1; i < started; i++)
        pthread_join(workers[i].thread, NULL);
    free(workers);
    for (size_t i = 0; i < batch->ring_size; i++) {
        buffer_free(&batch->ring[i].out);
        buffer_free(&batch->ring[i].messages);
    }
    free(batch->ring);
    progress_erase();
}

bool scoring_run(const struct scoring *scoring, const struct score_client *client)
{
    struct study *study = scoring->study;
    if (study->session_count == 0)
        return true;
    if (scoring->source != FROM_TRIALS)
        return (scoring->source == FROM_EVENTS ? run_around : run_days)(scoring, client);
    struct batch batch = {scoring, client, .next = study->sessions,
                          .end = study->sessions + study->session_count};
    run_batch(&batch);
    if (!batch.stopped)
        comment(study, &batch);
    forget_warnings(&batch);
    return !batch.stopped && (batch.trials > 0 || batch.row_total == 0);
}

bool scoring_run_session(const struct scoring *scoring, const struct score_client *client,
                         const struct study_session *session)
{
    struct batch batch = {scoring, client, .next = session, .end = session + 1};
    run_batch(&batch);
    forget_warnings(&batch);
    return !batch.stopped;
}
