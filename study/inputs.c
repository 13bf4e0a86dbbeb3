/* Finds a study's inputs, and lists and numbers their sessions. */
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <time.h>

#include "library/uuid.h"
#include "study/copies.h"
#include "study/foreign_files.h"
#include "support/array.h"
#include "support/spelling.h"

struct session_list {
    struct study *study;
    struct library *library;
    struct study_session *session;
    struct buffer settings;
    struct error error;
};

static const char *keep(struct session_list *listing, const char *text)
{
    return names_keep(&listing->study->texts, text);
}

static void find_fault(void *context, const struct error *fault)
{
    struct study *study = context;
    study->inputs[study->input_count - 1].faults++;
    study_complain(study, fault);
}

static bool list_subject(void *context, const struct subject *subject)
{
    struct session_list *listing = context;
    struct subject *copy = APPEND(listing->session->subjects, listing->session->subject_count);
    *copy = *subject;
    const char **texts[] = {&copy->name, &copy->group, &copy->species, &copy->sex,
                            &copy->born, &copy->age,   &copy->levels};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = keep(listing, *texts[i]);
    return true;
}

static void list_value(struct session_list *listing, const char *name, const char *kind)
{
    struct study *study = listing->study;
    if (names_add(&study->kept, name) == study->kept_count)
        *APPEND(study->kept_kinds, study->kept_count) = keep(listing, kind);
}

static bool list_detail(void *context, const struct detail *detail)
{
    struct session_list *listing = context;
    recorded_rule_note(&listing->session->recorded, &listing->settings, detail);
    if (detail->kind == DETAIL_IMPORT && strcmp(detail->name, IMPORTED_COLUMN) == 0)
        list_value(listing, detail->text, "");
    if (detail->kind == DETAIL_IMPORT && strcmp(detail->name, "cut") == 0) {
        char uuid[UUID_SIZE];
        snprintf(uuid, sizeof uuid, "%s", detail->text);
        listing->session->cut_from = keep(listing, uuid);
    }
    listing->session->is_medpc |=
        detail->kind == DETAIL_IMPORT && strcmp(detail->name, IMPORTED_MEDPC) == 0;
    listing->session->has_corrections |= detail->kind == DETAIL_CORRECTION;
    if (detail->kind == DETAIL_VALUE)
        list_value(listing, detail->name, detail->text);
    if (detail->kind == DETAIL_SIGNAL) {
        listing->session->first_signal = "";
        listing->session->lacks_signals = !detail->name[0];
        if (detail->name[0])
            names_add(&listing->study->signals, detail->name);
    }
    return true;
}

static bool list_session(void *context, const struct session *session)
{
    struct session_list *listing = context;
    struct study *study = listing->study;
    struct study_session *listed = APPEND(study->sessions, study->session_count);
    struct session *copy = &listed->session;
    *copy = *session;
    const char **texts[] = {&copy->uuid,    &copy->date,    &copy->protocol, &copy->rule,
                            &copy->station, &copy->program, &copy->resumes,  &copy->outcome};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = keep(listing, *texts[i]);
    listed->input = study->input_count - 1;
    listing->session = listed;
    buffer_clear(&listing->settings);
    bool ok =
        library_each_subject(listing->library, copy->id, list_subject, listing, &listing->error) &&
        library_each_detail(listing->library, copy->id, list_detail, listing, &listing->error);
    const struct study_input *input = &study->inputs[listed->input];
    int64_t faults = input->faults;
    ok = ok && library_trial_rows(listing->library, copy->id, &listed->all_rows, &listing->error);
    study->lost_trials |= input->faults > faults && !listed->lacks_signals;
    listed->rows = listed->lacks_signals ? (struct rows){1, 0} : listed->all_rows;
    listed->recorded.name = copy->rule;
    listed->recorded.settings = keep(listing, buffer_text(&listing->settings));
    if (!ok) {
        find_fault(study, &listing->error);
        free(study->sessions[--study->session_count].subjects);
    }
    return true;
}

static void add_file(struct study *study, const char *path, enum input_kinds kinds,
                     const struct names *clips)
{
    struct session_list listing = {.study = study};
    struct study_input *input = APPEND(study->inputs, study->input_count);
    input->path = keep(&listing, path);
    bool is_library = kinds == LIBRARIES_ONLY || is_named_as_library(path) || is_database(path);
    if (is_library || (input->memory = import_to_memory(study, input->path, clips, &listing.error)))
        listing.library = study_open_input(study, study->input_count - 1, &listing.error);
    if (listing.library && library_lacked_log(listing.library))
        study_warn(study, LACKED_LOG_WARNING, path);
    if (listing.library)
        library_set_witness(listing.library, find_fault, study);
    if (!listing.library ||
        !library_each_session(listing.library, list_session, &listing, &listing.error))
        find_fault(study, &listing.error);
    library_close(listing.library);
    buffer_free(&listing.settings);
}

/* In the order day2, day10. Links to folders are not followed, so that the walk ends. */
static void add_folder(struct study *study, const char *folder)
{
    struct dirent **entries;
    int count = scandir(folder, &entries, NULL, versionsort);
    if (count < 0) {
        struct error error;
        error_set(&error, "%s: cannot read it: %s", folder, strerror(errno));
        study_complain(study, &error);
        return;
    }
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        struct buffer path = {0};
        struct stat status;
        buffer_print(&path, "%s%s%s", folder, folder[strlen(folder) - 1] == '/' ? "" : "/", name);
        if (name[0] != '.' && lstat(path.bytes, &status) == 0 && S_ISDIR(status.st_mode))
            add_folder(study, path.bytes);
        else if (name[0] != '.' && is_named_as_library(name))
            add_file(study, path.bytes, LIBRARIES_ONLY, NULL);
        buffer_free(&path);
        free(entries[i]);
    }
    free(entries);
}

struct dated {
    time_t start;
    struct study_session *session;
};

static int compare_dates(const void *a, const void *b)
{
    const struct dated *x = a, *y = b;
    return x->start != y->start ? ORDER(x->start, y->start) : ORDER(x->session, y->session);
}

/* By date if every session has one, and otherwise as given. A resumed session is no new day. */
static void number_days(struct study *study)
{
    struct dated *order = allocate(study->session_count, sizeof *order);
    bool all_dated = true;
    for (size_t i = 0; i < study->session_count; i++) {
        order[i].session = &study->sessions[i];
        all_dated &= session_start(&study->sessions[i].session, &order[i].start);
    }
    if (all_dated)
        qsort(order, study->session_count, sizeof *order, compare_dates);
    struct names subjects = {0};
    int64_t *days = NULL;
    size_t count = 0;
    for (size_t i = 0; i < study->session_count; i++) {
        struct study_session *session = order[i].session;
        for (size_t j = 0; j < session->subject_count; j++) {
            size_t index = names_add(&subjects, session->subjects[j].name);
            while (count <= index)
                *APPEND(days, count) = 0;
            days[index] += !session->session.resumes[0] || days[index] == 0;
            int64_t recorded = session->subjects[j].day; /* later, if the subject began elsewhere */
            days[index] = recorded > days[index] && recorded < INT32_MAX ? recorded : days[index];
            session->subjects[j].day = days[index];
        }
    }
    names_free(&subjects);
    free(days);
    free(order);
}

static bool is_chosen(const struct study_options *options, const struct study_session *session)
{
    bool any = options->subjects.count == 0 && options->groups.count == 0;
    for (size_t i = 0; i < session->subject_count; i++)
        any |= chooses_subject(options, session->subjects[i].name, session->subjects[i].group);
    return any && ranges_hold(&options->sessions, session->session.id);
}

static void choose_sessions(struct study *study)
{
    size_t kept = 0;
    for (size_t i = 0; i < study->session_count; i++) {
        if (is_chosen(&study->options, &study->sessions[i]))
            study->sessions[kept++] = study->sessions[i];
        else
            free(study->sessions[i].subjects);
    }
    if (kept == 0 && study->session_count > 0)
        study_complain(study, &(struct error){"No session matches --session, --subject or --group. "
                                              "`first info` lists the sessions and subjects."});
    study->session_count = kept;
}

static void warn_of_twins(struct study *study)
{
    struct names names[2] = {0};
    for (const struct study_session *each = study->sessions;
         each < study->sessions + study->session_count; each++) {
        for (size_t i = 0; i < each->subject_count; i++) {
            names_add(&names[0], each->subjects[i].name);
            names_add(&names[1], each->subjects[i].group);
        }
    }
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        const char *twins[2];
        if (names[i].count > 1 && find_twin_names(&names[i], twins))
            study_warn(study,
                       "Warning: \"%s\" and \"%s\" differ only in their letter case, spaces or "
                       "accents, and count as two %s.",
                       twins[0], twins[1], i ? "groups" : "subjects");
        names_free(&names[i]);
    }
}

static void add_path(struct study *study, const char *path, enum input_kinds kinds)
{
    struct stat status;
    size_t before = study->input_count;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        add_folder(study, path);
    else
        add_file(study, path, kinds, NULL);
    if (study->input_count == before) {
        struct error error;
        error_set(&error,
                  "%s: there is no trial library (*.first) in this folder. Other files must be "
                  "named, as in FOLDER/*.mp4",
                  path);
        study_complain(study, &error);
    }
}

/* Clips make one session, in the place of the first. A video that is cut into trials is one by
 * itself. */
static void add_paths(struct study *study, const char *const *paths, size_t count,
                      enum input_kinds kinds)
{
    const struct import_options *options = &study->options.import;
    struct names clips = {0};
    for (size_t i = 0; i < count && kinds == LIBRARIES_AND_OTHERS; i++)
        if (is_foreign_file(paths[i]) && is_video(paths[i], options))
            names_add(&clips, paths[i]);
    study->used |= clips.count > 0 ? TAKES_VIDEOS | TAKES_THREADS : 0;
    for (size_t i = 0, sessions = 0; i < count; i++) {
        if (cuts_trials(options) || names_find(&clips, paths[i]) == NO_NAME)
            add_path(study, paths[i], kinds);
        else if (sessions++ == 0)
            add_file(study, paths[i], kinds, &clips);
    }
    names_free(&clips);
}

bool study_add_inputs(struct study *study, char *const *paths, enum input_kinds kinds)
{
    const char **ordered = NULL;
    size_t count = 0;
    for (; *paths; paths++)
        *APPEND(ordered, count) = *paths;
    if (kinds == LIBRARIES_AND_OTHERS)
        prepare_foreign_files(study, ordered, count);
    add_paths(study, ordered, count, kinds);
    free(ordered);
    warn_of_twins(study);
    if (kinds == LIBRARIES_AND_OTHERS) {
        study_drop_partial_copies(study);
        study_drop_repeated_imports(study);
    }
    number_days(study);
    choose_sessions(study);
    return study->session_count > 0 || !study->troubled;
}
