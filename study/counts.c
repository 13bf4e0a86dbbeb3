#include "study/counts.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "analysis/operant.h"
#include "library/facts.h"
#include "study/behaviours.h"
#include "support/array.h"

void add_subjects_values(struct vocabulary *vocabulary, const struct study *study)
{
    struct buffer name = {0}, text = {0};
    vocabulary_add_value(vocabulary, RESPONSE_VALUE, false);
    for (const struct study_session *session = study->sessions;
         session < study->sessions + study->session_count; session++) {
        for (const struct subject *subject = session->subjects;
             subject < session->subjects + session->subject_count; subject++) {
            if (subject->stage > 0)
                vocabulary_add_value(vocabulary, "stage", false);
            for (const char *rest = subject->levels; (rest = facts_next(rest, &name, &text));)
                vocabulary_add_value(vocabulary, buffer_text(&name), false);
        }
    }
    buffer_free(&name);
    buffer_free(&text);
}

const char *describe_response(const char *response, const struct subject *subject,
                              const char *extra, struct buffer *json)
{
    buffer_clear(json);
    facts_add(json, RESPONSE_VALUE, response);
    if (subject->stage > 0)
        facts_add_number(json, "stage", (double)subject->stage);
    const char *others[] = {subject->levels, extra};
    for (size_t i = 0; i < COUNT_OF(others); i++) {
        if (others[i][0] == '{') {
            json->bytes[json->length - 1] = ',';
            buffer_add_text(json, others[i] + 1);
        }
    }
    return json->bytes;
}

void count_row_start(struct count_row *row, const struct study_session *session,
                     const struct subject *subject)
{
    static const struct score_legend no_rule = {.rule = ""};
    row->trial = (struct trial){subject->name,
                                subject->group,
                                .label = "",
                                .type = "",
                                .delivered = "",
                                .inputs = "",
                                .extra = "",
                                .cs_ms = NAN,
                                .us_ms = NAN,
                                .planned_us_ms = NAN,
                                .signal = {.name = "", .units = ""}};
    row->score = (struct score){.status = SCORE_OK, .onset_ms = NAN};
    for (size_t i = 0; i < MOST_STUDY_MEASURES; i++)
        row->score.measures[i] = NAN;
    row->scored = (struct scored_trial){session, &no_rule, &row->trial, &row->score, .trace = NULL};
}

bool count_row_give(struct count_row *row)
{
    const struct score_client *client = row->client;
    if (!scoring_complete(row->scoring, &row->scored, &row->score, &row->scratch))
        return true;
    row->given++;
    buffer_clear(&row->out);
    client->digest(client->context, &row->scored, &row->out, &row->scratch);
    return !client->collect || client->collect(client->context, row->scored.session, &row->out);
}

bool count_row_finish(struct count_row *row)
{
    buffer_free(&row->json);
    buffer_free(&row->out);
    buffer_free(&row->scratch);
    if (row->given == 0 && !row->scoring->study->troubled)
        study_complain(
            row->scoring->study,
            &(struct error){"There are no responses to count, or none that the options choose."});
    return row->given > 0;
}

/* ---- Days ---- */

/* The columns of operant_layouts[OPERANT_SESSION]. */
enum { LENGTH, RESPONSES, REINFORCERS, PER_MINUTE };

struct day_total {
    const struct study_session *session;
    const struct subject *subject;
    const char *response;
    double values[OPERANT_MOST_COLUMNS];
};

struct days {
    struct names keys, responses;
    struct day_total *totals, at_hand;
    size_t count;
    struct buffer key;
};

/* A day that was resumed has the sums of its sessions. Its intervals are in their own rows only. */
static void add_total(void *context, const char *response, const double *values)
{
    struct days *days = context;
    const struct day_total *at = &days->at_hand;
    names_key(&days->key, at->subject->name, response,
              at->session->session.simulated ? "simulated" : "", NULL);
    buffer_print(&days->key, "%" PRId64, at->subject->day);
    size_t index = names_add(&days->keys, days->key.bytes);
    if (index == days->count) {
        struct day_total *total = APPEND(days->totals, days->count);
        *total = *at;
        total->response = names_keep(&days->responses, response);
        memcpy(total->values, values, sizeof total->values);
        return;
    }
    double *sums = days->totals[index].values;
    for (size_t i = 0; i < OPERANT_MOST_COLUMNS; i++)
        sums[i] = i < PER_MINUTE ? sums[i] + values[i] : NAN;
    sums[PER_MINUTE] = 60 * sums[RESPONSES] / sums[LENGTH];
}

static bool add_day(void *context, const struct study_session *session,
                    const struct subject *subject, const struct behaviour *behaviour,
                    struct error *error)
{
    struct days *days = context;
    days->at_hand = (struct day_total){session, subject, .response = ""};
    return operant_add_rows(&(struct operant_table){OPERANT_SESSION, 0, "", add_total, days},
                            behaviour, error);
}

bool run_days(const struct scoring *scoring, const struct score_client *client)
{
    struct days days = {0};
    struct count_row row = {scoring, client, .given = 0};
    scoring->study->about_responses = true;
    bool ok = study_each_behaviour(scoring->study, add_day, &days);
    for (const struct day_total *total = days.totals; ok && total < days.totals + days.count;
         total++) {
        count_row_start(&row, total->session, total->subject);
        row.trial.extra = describe_response(total->response, total->subject, "", &row.json);
        memcpy(row.score.measures + scoring->layout.first_unscored, total->values,
               sizeof total->values);
        ok = count_row_give(&row);
    }
    free(days.totals);
    names_free(&days.keys);
    names_free(&days.responses);
    buffer_free(&days.key);
    return count_row_finish(&row) && ok;
}
