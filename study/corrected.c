#include "study/corrected.h"

#include <stdlib.h>
#include <strings.h>

#include "support/memory.h"

/* A value or a measure that has the name keeps it. */
static const char *name_reason_column(const struct scoring *scoring)
{
    struct buffer name = {0};
    buffer_add_text(&name, "correction_reason");
    while (names_find(&scoring->vocabulary.columns, name.bytes) != NO_NAME ||
           names_find(&scoring->measures, name.bytes) != NO_NAME)
        buffer_add_text(&name, "_2");
    const char *kept = names_keep(&scoring->study->texts, name.bytes);
    buffer_free(&name);
    return kept;
}

static bool read_session(void *context, struct library *library,
                         const struct study_session *session, UNUSED struct error *error)
{
    struct scoring *scoring = context;
    struct corrections *set = &scoring->corrections[session - scoring->study->sessions];
    struct error problem;
    if (session->has_corrections && !corrections_read(set, library, session->session.id, &problem))
        study_complain(scoring->study, &problem);
    for (size_t i = 0; i < set->count && !scoring->reason_column; i++)
        if (correction_holds(set, &set->items[i]))
            scoring->reason_column = name_reason_column(scoring);
    return true;
}

void scoring_read_corrections(struct scoring *scoring)
{
    struct study *study = scoring->study;
    bool any = false;
    for (size_t i = 0; i < study->session_count; i++)
        any |= study->sessions[i].has_corrections;
    if (!any || study->options.uncorrected || scoring->source != FROM_TRIALS)
        return;
    scoring->corrections = allocate(study->session_count, sizeof *scoring->corrections);
    study_each_session(study, read_session, scoring);
}

void scoring_free_corrections(struct scoring *scoring)
{
    for (size_t i = 0; scoring->corrections && i < scoring->study->session_count; i++)
        corrections_free(&scoring->corrections[i]);
    free(scoring->corrections);
}

const char *corrected_signal(const struct study *study, const struct study_session *session,
                             const struct trial *recorded)
{
    const char *chosen = study->options.signal;
    const char *first = recorded->signal.name[0] ? recorded->signal.name : session->first_signal;
    return !chosen || (first && strcasecmp(chosen, first) == 0) ? FIRST_SIGNAL : chosen;
}
