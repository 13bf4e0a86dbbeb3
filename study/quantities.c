#include "study/quantities.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "library/facts.h"
#include "support/memory.h"
#include "support/nearest.h"
#include "support/number.h"

static const char *const fixed[] = {"subject", "group", "type",  "day",   "trial",
                                    "sex",     "cs_ms", "us_ms", "status"};
_Static_assert(COUNT_OF(fixed) == OF_MEASURE, "each fixed column has its kind");

/* ---- Names ---- */

/* A trial's table has no column for a day or a sex, so those names are free for a value. */
static bool is_taken(const struct vocabulary *vocabulary, const char *name, bool imported)
{
    static const char *const of_trials[] = {
        "library",   "session", "date",  "subject", "group", "trial", "label",   "type",
        "simulated", "cs_ms",   "us_ms", "status",  "units", "rule",  "late_ms", "flags"};
    bool taken = column_is_standard_measure(name) || (!imported && column_is_fixed(name));
    for (size_t i = 0; i < COUNT_OF(of_trials); i++)
        taken |= strcasecmp(of_trials[i], name) == 0;
    return taken || (vocabulary->measures && names_hold(vocabulary->measures, name)) ||
           (vocabulary->columns.count > 0 && names_hold(&vocabulary->columns, name));
}

void vocabulary_add_value(struct vocabulary *vocabulary, const char *name, bool imported)
{
    size_t known = vocabulary->values.count;
    if (names_add(&vocabulary->values, name) < known)
        return;
    struct buffer column = {0};
    buffer_print(&column, "%s%s",
                 !is_taken(vocabulary, name, imported) ? ""
                 : imported                            ? "imported_"
                                                       : "value_",
                 name);
    names_add_as_new(&vocabulary->columns, &column);
    buffer_free(&column);
}

void vocabulary_add_values(struct vocabulary *vocabulary, const struct study *study)
{
    for (size_t i = 0; i < study->kept.count; i++)
        vocabulary_add_value(vocabulary, study->kept.items[i], !study->kept_kinds[i][0]);
}

void vocabulary_free(struct vocabulary *vocabulary)
{
    names_free(&vocabulary->values);
    names_free(&vocabulary->columns);
}

/* The values come first, then the fixed columns, and then the measures. False past the last. */
static bool quantity_at(const struct vocabulary *vocabulary, size_t index,
                        struct quantity *quantity)
{
    const struct names *measures = vocabulary->measures;
    size_t values = vocabulary->values.count, fixed_count = measures ? OF_MEASURE : OF_STATUS;
    size_t measure = vocabulary->first_measure + index - values - fixed_count;
    if (index < values)
        *quantity = (struct quantity){vocabulary->columns.items[index], OF_VALUE,
                                      .value = vocabulary->values.items[index]};
    else if (index < values + fixed_count)
        *quantity =
            (struct quantity){fixed[index - values], .kind = (enum quantity_kind)(index - values)};
    else if (measures && measure < measures->count)
        *quantity = (struct quantity){measures->items[measure], OF_MEASURE, .measure = measure};
    else
        return false;
    return true;
}

static bool refuse_name(const struct vocabulary *vocabulary, const char *name, struct error *error)
{
    struct nearest nearest;
    struct buffer list = {0};
    struct quantity each;
    nearest_start(&nearest, name, strlen(name));
    for (size_t i = 0; quantity_at(vocabulary, i, &each); i++) {
        nearest_offer(&nearest, each.column, strlen(each.column));
        buffer_print(&list, "%s%s", i ? ", " : "", each.column);
    }
    error_set(error, "there is no value or measure %s.%s%s%s There are: %s.", name,
              nearest.best[0] ? " Did you mean " : "", nearest.best, nearest.best[0] ? "?" : "",
              list.bytes);
    buffer_free(&list);
    return false;
}

/* One that is spelled exactly so comes first, as us_ms does before a value us-ms. */
static bool look_up(const struct vocabulary *vocabulary, const char *name,
                    struct quantity *quantity)
{
    for (int loosely = 0; loosely < 2; loosely++)
        for (size_t i = 0; quantity_at(vocabulary, i, quantity); i++)
            if (loosely ? same_column(quantity->column, name) : strcmp(quantity->column, name) == 0)
                return true;
    return false;
}

static bool read_cuts(char *cuts, struct quantity *quantity, struct error *error)
{
    for (const char *text; (text = strsep(&cuts, ":"));) {
        double cut = number_in(text);
        if (isnan(cut) || quantity->cut_count == MOST_CUTS ||
            (quantity->cut_count > 0 && cut <= quantity->cuts[quantity->cut_count - 1]))
            return FAIL(error, "the bounds of classes are up to %d rising numbers, as in %s:5:15",
                        MOST_CUTS, quantity->column);
        quantity->cuts[quantity->cut_count++] = cut;
    }
    return true;
}

bool quantity_find(const struct vocabulary *vocabulary, const char *text, size_t length,
                   struct quantity *quantity, struct error *error)
{
    char *name = or_exit(strndup(text, length)), *cuts = name;
    bool ok = look_up(vocabulary, name, quantity);
    if (!ok) {
        strsep(&cuts, ":");
        ok = look_up(vocabulary, name, quantity) ? read_cuts(cuts, quantity, error)
                                                 : refuse_name(vocabulary, name, error);
    }
    free(name);
    return ok;
}

/* ---- A trial's ---- */

static const char *number_text(double number, struct buffer *text)
{
    char digits[NUMBER_ROOM];
    buffer_clear(text);
    if (isfinite(number))
        buffer_add(text, digits, (size_t)(format_exact(digits, number) - digits));
    return buffer_text(text);
}

static const char *plain_text(const struct quantity *quantity, const struct scored_trial *scored,
                              struct buffer *text)
{
    const struct trial *trial = scored->trial;
    const struct subject *subject;
    switch (quantity->kind) {
    case OF_SUBJECT:
        return trial->subject;
    case OF_GROUP:
        return trial->group;
    case OF_TYPE:
        return trial->type;
    case OF_DAY:
        return number_text((double)session_day(scored->session, trial->subject), text);
    case OF_TRIAL:
        return number_text((double)trial->number, text);
    case OF_SEX:
        subject = session_subject(scored->session, trial->subject);
        return subject ? subject->sex : "";
    case OF_CS:
    case OF_US:
        return number_text(quantity->kind == OF_CS ? trial->cs_ms : trial->us_ms, text);
    case OF_STATUS:
        return score_status_name(scored->score->status);
    case OF_MEASURE:
        return number_text(scored->score->measures[quantity->measure], text);
    default:
        return facts_find(trial->extra, quantity->value, text);
    }
}

const char *quantity_text(const struct quantity *quantity, const struct scored_trial *scored,
                          struct buffer *text)
{
    const char *plain = plain_text(quantity, scored, text);
    if (quantity->cut_count == 0)
        return plain;
    double number = number_in(plain);
    size_t above = 0;
    while (above < quantity->cut_count && number >= quantity->cuts[above])
        above++;
    buffer_clear(text);
    if (isnan(number))
        return "";
    if (above == 0)
        buffer_print(text, "under %.10g", quantity->cuts[0]);
    else if (above == quantity->cut_count)
        buffer_print(text, "%.10g or more", quantity->cuts[above - 1]);
    else
        buffer_print(text, "%.10g to %.10g", quantity->cuts[above - 1], quantity->cuts[above]);
    return text->bytes;
}
