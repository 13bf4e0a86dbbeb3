#include "library/corrections.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "library/facts.h"
#include "support/array.h"
#include "support/number.h"

const char *correction_kind_name(enum correction_kind kind)
{
    static const char *const names[CORRECTION_KINDS] = {"exclude", "onset", "no-response", "undo"};
    return names[kind];
}

/* ---- Reading ---- */

struct correction_reader {
    struct corrections *set;
    const char *json;
    struct buffer value;
    bool met_unknown;
};

static const char *text_of(struct correction_reader *reader, const char *name)
{
    return names_keep(&reader->set->texts, facts_find(reader->json, name, &reader->value));
}

static double number_of(struct correction_reader *reader, const char *name)
{
    return number_in(facts_find(reader->json, name, &reader->value));
}

static bool read_correction(void *context, const struct detail *detail)
{
    struct correction_reader *reader = context;
    if (detail->kind != DETAIL_CORRECTION)
        return true;
    enum correction_kind kind = 0;
    while (kind < CORRECTION_KINDS && strcmp(detail->name, correction_kind_name(kind)) != 0)
        kind++;
    reader->json = detail->text;
    double trial = number_of(reader, "trial"), order = number_of(reader, "order"),
           onset_ms = number_of(reader, "onset_ms");
    if (kind == CORRECTION_KINDS || !(trial >= 1 && trial < 1e15) || !isfinite(order) ||
        (kind == CORRECTION_ONSET && !isfinite(onset_ms))) {
        reader->met_unknown = true;
        return true;
    }
    *APPEND(reader->set->items, reader->set->count) =
        (struct correction){.kind = kind,
                            .subject = text_of(reader, "subject"),
                            .trial = (int64_t)trial,
                            .signal = text_of(reader, "signal"),
                            .onset_ms = onset_ms,
                            .zero_ms = number_of(reader, "zero_ms"),
                            .reason = text_of(reader, "reason"),
                            .made = text_of(reader, "made"),
                            .order = order};
    return true;
}

static int compare_trials(const struct correction *correction, const char *subject, int64_t trial)
{
    return strverscmp(correction->subject, subject) ?: ORDER(correction->trial, trial);
}

/* Not by their rows, so that two copies agree whichever is merged into the other. */
static int compare_corrections(const void *a, const void *b)
{
    const struct correction *x = a, *y = b;
    int by_time = compare_trials(x, y->subject, y->trial) ?: ORDER(x->order, y->order);
    return by_time ?: ORDER(x->kind, y->kind) ?: strcmp(x->reason, y->reason);
}

bool corrections_read(struct corrections *set, struct library *library, int64_t session,
                      struct error *error)
{
    struct correction_reader reader = {.set = set};
    corrections_free(set);
    bool ok = library_each_detail(library, session, read_correction, &reader, error);
    buffer_free(&reader.value);
    if (set->count > 0)
        qsort(set->items, set->count, sizeof *set->items, compare_corrections);
    return ok && (!reader.met_unknown ||
                  FAIL(error, "%s: session %" PRId64 " has a correction that FIRST %s cannot read",
                       library_path(library), session, FIRST_VERSION));
}

void corrections_free(struct corrections *set)
{
    free(set->items);
    names_free(&set->texts);
    *set = (struct corrections){0};
}

/* ---- Which of them holds ---- */

static bool covers(const struct correction *correction, const char *signal)
{
    return strcmp(correction->signal, EVERY_SIGNAL) == 0 ||
           strcasecmp(correction->signal, signal) == 0;
}

/* The last of a trial's that covers the signal, or if that is NULL the last of all. */
static const struct correction *find_last(const struct corrections *set, const char *subject,
                                          int64_t trial, const char *signal)
{
    size_t end = 0;
    for (size_t high = set->count; end < high;) {
        size_t middle = (end + high) / 2;
        if (compare_trials(&set->items[middle], subject, trial) <= 0)
            end = middle + 1;
        else
            high = middle;
    }
    while (end-- > 0 && compare_trials(&set->items[end], subject, trial) == 0)
        if (!signal || covers(&set->items[end], signal))
            return &set->items[end];
    return NULL;
}

const struct correction *corrections_find(const struct corrections *set, const char *subject,
                                          int64_t trial, const char *signal)
{
    const struct correction *last = find_last(set, subject, trial, signal);
    return last && last->kind != CORRECTION_UNDO ? last : NULL;
}

bool correction_holds(const struct corrections *set, const struct correction *correction)
{
    return corrections_find(set, correction->subject, correction->trial, correction->signal) ==
           correction;
}

/* ---- Adding ---- */

/* A clock that is behind must not let an earlier correction stand. */
static void add_date(struct buffer *json, const struct correction *last)
{
    struct timespec now;
    struct tm parts;
    char date[32];
    clock_gettime(CLOCK_REALTIME, &now);
    strftime(date, sizeof date, "%Y-%m-%dT%H:%M:%SZ", gmtime_r(&now.tv_sec, &parts));
    facts_add(json, "made", date);
    int64_t microseconds = (now.tv_sec * SECOND + now.tv_nsec) / MICROSECOND;
    facts_add_number(json, "order", fmax((double)microseconds, last ? last->order + 1 : 0));
}

bool correction_add(struct library *library, int64_t session, const struct corrections *known,
                    const struct correction *correction, struct error *error)
{
    struct buffer json = {0};
    facts_add(&json, "subject", correction->subject);
    facts_add_number(&json, "trial", (double)correction->trial);
    facts_add(&json, "signal", correction->signal);
    if (correction->kind == CORRECTION_ONSET) {
        facts_add_number(&json, "onset_ms", correction->onset_ms);
        facts_add_number(&json, "zero_ms", correction->zero_ms);
    }
    facts_add(&json, "reason", correction->reason);
    add_date(&json, find_last(known, correction->subject, correction->trial, NULL));
    const struct detail detail = {DETAIL_CORRECTION, correction_kind_name(correction->kind),
                                  json.bytes};
    bool ok = library_add_detail(library, session, &detail, error);
    buffer_free(&json);
    return ok;
}
