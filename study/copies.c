#include "study/copies.h"

#include <inttypes.h>
#include <stdlib.h>

#include "library/uuid.h"
#include "support/memory.h"

struct copies {
    size_t count;
    int64_t most_rows;
    size_t fullest; /* the input that has so many */
};

/* With its ending. One that cannot be measured is complained of when it is read. */
static int64_t count_rows(const struct study *study, const struct study_session *listed)
{
    struct error ignored;
    struct session_size size = {0};
    struct library *library = study_open_input(study, listed->input, &ignored);
    if (library)
        library_measure_session(library, listed->session.id, &size, &ignored);
    library_close(library);
    return size.trials + size.events + (listed->session.outcome[0] != '\0');
}

void study_drop_partial_copies(struct study *study)
{
    struct names uuids = {0};
    struct copies *all = allocate(study->session_count, sizeof *all);
    int64_t *rows = allocate(study->session_count, sizeof *rows);
    for (size_t i = 0; i < study->session_count; i++)
        all[names_add(&uuids, study->sessions[i].session.uuid)].count++;
    for (size_t i = 0; i < study->session_count; i++) {
        const struct study_session *listed = &study->sessions[i];
        struct copies *copies = &all[names_find(&uuids, listed->session.uuid)];
        if (copies->count > 1 && (rows[i] = count_rows(study, listed)) > copies->most_rows)
            *copies = (struct copies){copies->count, rows[i], listed->input};
    }
    size_t kept = 0;
    for (size_t i = 0; i < study->session_count; i++) {
        const struct study_session *listed = &study->sessions[i];
        const struct copies *copies = &all[names_find(&uuids, listed->session.uuid)];
        if (rows[i] == copies->most_rows) {
            study->sessions[kept++] = *listed;
            continue;
        }
        study_warn(study, "%s: session %" PRId64 " is left out, since %s has a fuller copy of it.",
                   study->inputs[listed->input].path, listed->session.id,
                   study->inputs[copies->fullest].path);
        free(listed->subjects);
    }
    study->session_count = kept;
    free(rows);
    free(all);
    names_free(&uuids);
}

void study_drop_repeated_imports(struct study *study)
{
    struct names contents = {0};
    size_t kept = 0;
    for (const struct study_session *each = study->sessions;
         each < study->sessions + study->session_count; each++) {
        char key[UUID_CONTENTS + 1];
        size_t known = contents.count;
        snprintf(key, sizeof key, "%s", each->session.uuid);
        if (!each->is_medpc || names_add(&contents, key) == known ||
            !study->inputs[each->input].memory) {
            study->sessions[kept++] = *each;
            continue;
        }
        study_warn(study, "%s: the sessions that an earlier input has too are left out.",
                   study->inputs[each->input].path);
        free(each->subjects);
    }
    study->session_count = kept;
    names_free(&contents);
}

void study_warn_of_copies(struct study *study)
{
    struct names uuids = {0};
    for (size_t i = 0; i < study->session_count; i++) {
        size_t known = uuids.count;
        if (names_add(&uuids, study->sessions[i].cut_from ?: study->sessions[i].session.uuid) <
            known)
            study_warn(study,
                       "Warning: %s has sessions that an earlier input has too. They count twice.",
                       study->inputs[study->sessions[i].input].path);
    }
    names_free(&uuids);
}
