#include "study/particulars.h"

#include <stdlib.h>
#include <string.h>

#include "support/array.h"

enum { MOST_NAMED = 12 };

#define FOR_EACH_SUBJECT(subject, study)                                                           \
    for (const struct study_session *session = (study)->sessions;                                  \
         session < (study)->sessions + (study)->session_count; session++)                          \
        for (struct subject * (subject) = session->subjects;                                       \
             (subject) < session->subjects + session->subject_count; (subject)++)

bool study_complete_subjects(struct study *study, struct error *error)
{
    struct subject_table said = {0};
    struct names names = {0};
    struct particulars *lasting = NULL;
    size_t count = 0;
    bool ok = subject_table_fill(&said, &study->options.about, &study->options.subjects, error);
    study->used |= TAKES_PARTICULARS;
    FOR_EACH_SUBJECT (subject, study) {
        size_t index = names_add(&names, subject->name);
        struct particulars own = particulars_of(subject);
        own.age[0] = '\0';
        particulars_complete(index < count ? &lasting[index] : APPEND(lasting, count), &own);
    }
    FOR_EACH_SUBJECT (subject, study) {
        struct particulars all = subject_table_particulars(&said, subject->name),
                           own = particulars_of(subject);
        if ((all.species[0] && own.species[0] && strcmp(all.species, own.species) != 0) ||
            (all.sex[0] && own.sex[0] && strcmp(all.sex, own.sex) != 0) ||
            (all.born[0] && own.born[0] && strcmp(all.born, own.born) != 0))
            study_warn(study,
                       "Warning: %s was recorded with another species, sex or date of birth. The "
                       "export has what you gave now.",
                       subject->name);
        particulars_complete(&all, &own);
        if (lasting)
            particulars_complete(&all, &lasting[names_find(&names, subject->name)]);
        subject->species = names_keep(&study->texts, all.species);
        subject->sex = names_keep(&study->texts, all.sex);
        subject->born = names_keep(&study->texts, all.born);
        subject->age = names_keep(&study->texts, all.age);
    }
    free(lasting);
    names_free(&names);
    subject_table_free(&said);
    return ok;
}

void study_warn_of_missing_particulars(struct study *study, bool in_one_file)
{
    static const char *const wants[] = {"species", "sex", "date of birth or age"};
    struct names lacking[COUNT_OF(wants)] = {0}, all = {0};
    struct buffer text = {0};
    FOR_EACH_SUBJECT (subject, study) {
        const bool has[COUNT_OF(wants)] = {subject->species[0], subject->sex[0],
                                           subject->born[0] || subject->age[0]};
        if (!chooses_subject(&study->options, subject->name, subject->group))
            continue;
        names_add(&all, subject->name);
        for (size_t i = 0; i < COUNT_OF(wants); i++)
            if (!has[i])
                names_add(&lacking[i], subject->name);
    }
    for (size_t i = 0; i < COUNT_OF(wants); i++) {
        if (lacking[i].count > 0)
            buffer_print(&text, "%sthe %s of %s", text.length ? "; " : "", wants[i],
                         lacking[i].count == all.count && all.count > 1 ? "every subject"
                                                                        : lacking[i].items[0]);
        for (size_t j = 1; lacking[i].count < all.count && j < lacking[i].count && j <= MOST_NAMED;
             j++)
            buffer_print(&text, ", %s", j < MOST_NAMED ? lacking[i].items[j] : "and others");
        names_free(&lacking[i]);
    }
    if (text.length > 0)
        study_warn(study,
                   "Warning: the DANDI archive refuses an NWB file without these: %s. Give "
                   "--species, --sex and --born or --age, or a --roster.",
                   text.bytes);
    if (in_one_file && all.count > 1)
        study_warn(study,
                   "The DANDI archive takes one subject in a file. For it, give -o a folder.");
    names_free(&all);
    buffer_free(&text);
}
