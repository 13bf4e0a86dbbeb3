/* `first info`: what libraries hold, for a person to read. */
#include <inttypes.h>
#include <string.h>

#include "console/study_command.h"
#include "library/facts.h"
#include "recorder/clips.h"
#include "study/foreign_files.h"

struct info {
    struct study *study;
    const char *wanted; /* the name of the stored text to print instead */
    bool found;
    char **arguments; /* the options come first, by the time that there are paths */
    struct buffer subjects, lines[DETAIL_KINDS];
};

static bool take_option(void *context, int option, const char *argument)
{
    (void)option;
    ((struct info *)context)->wanted = argument;
    return true;
}

/* Clips are shown by their folders. */
static bool gather_device(struct buffer *lines, const struct detail *detail)
{
    const char *slash = strrchr(detail->text, '/');
    struct error line;
    if (strcmp(detail->name, CAMERA_CLIP) == 0 && slash)
        error_set(&line, "clips in %.*s/", (int)(slash - detail->text), detail->text);
    else if (detail->kind == DETAIL_SOUND)
        error_set(&line, "%s: %s", detail->name, detail->text);
    else
        error_set(&line, "%s", detail->text);
    if (!strstr(buffer_text(lines), line.text))
        buffer_print(lines, "%s%s", lines->length ? "\n                " : "", line.text);
    return true;
}

/* A detail of one line is shown, and a longer one is named. */
static bool gather_detail(void *context, const struct detail *detail)
{
    struct buffer *line = &((struct info *)context)->lines[detail->kind];
    if (detail->kind == DETAIL_CAMERA || detail->kind == DETAIL_SOUND)
        return gather_device(line, detail);
    bool is_file = detail->kind == DETAIL_SOURCE || detail->kind == DETAIL_RIG ||
                   detail->kind == DETAIL_RULE || strchr(detail->text, '\n');
    buffer_print(line, "%s%s", line->length ? ", " : "", detail->name);
    if (detail->kind == DETAIL_SIGNAL || detail->kind == DETAIL_VALUE)
        buffer_print(line, detail->name[0] ? " (%s)" : "none%s", detail->text);
    else if (!is_file)
        buffer_print(line, "=%.100s", detail->text);
    return true;
}

static void add_heading(struct buffer *text, const struct session *session)
{
    buffer_print(text, "  session %" PRId64 ": %s", session->id,
                 session->protocol[0] ? session->protocol : "imported");
    if (session->date[0])
        buffer_print(text, ", %s", session->date);
    if (session->station[0])
        buffer_print(text, ", station %s", session->station);
    if (session->simulated)
        buffer_add_text(text, ", SIMULATED");
    if (session->protocol[0])
        buffer_print(text, ", %s",
                     session->outcome[0] ? session->outcome : "killed or still running");
    int64_t seconds = session->length / SECOND;
    if (session->length > 0)
        buffer_print(text, ", %" PRId64 ":%02" PRId64 ":%02" PRId64 " long", seconds / 3600,
                     seconds / 60 % 60, seconds % 60);
    buffer_add_text(text, "\n");
}

static bool gather_subject(void *context, const struct subject *subject)
{
    struct buffer *line = context, facts = {0};
    if (subject->day > 0)
        buffer_print(&facts, ", day %" PRId64, subject->day);
    if (subject->group[0])
        buffer_print(&facts, ", group %s", subject->group);
    if (subject->stage > 0)
        buffer_print(&facts, ", stage %" PRId64, subject->stage);
    facts_tell(subject->levels, ", ", &facts);
    const char *particulars[PARTICULARS] = {subject->species, subject->sex, subject->born,
                                            subject->age};
    for (enum particular which = 0; which < PARTICULARS; which++)
        if (particulars[which][0])
            buffer_print(&facts, ", %s %s", particular_names[which], particulars[which]);
    if (subject->weight_g > 0)
        buffer_print(&facts, ", %g g", subject->weight_g);
    buffer_print(line, "%s%s", line->length ? ", " : "", subject->name);
    if (facts.length > 0)
        buffer_print(line, " (%s)", facts.bytes + 2);
    buffer_free(&facts);
    return true;
}

static bool describe(void *context, struct library *library, const struct study_session *listed,
                     struct error *error)
{
    static const char *const titles[DETAIL_KINDS] = {[DETAIL_PARAMETER] = "parameters",
                                                     [DETAIL_SOURCE] = "source",
                                                     [DETAIL_RIG] = "rig",
                                                     [DETAIL_TIMING] = "timing",
                                                     [DETAIL_IMPORT] = "imported",
                                                     [DETAIL_SIGNAL] = "signals",
                                                     [DETAIL_VALUE] = "values",
                                                     [DETAIL_CAMERA] = "camera",
                                                     [DETAIL_SOUND] = "sounds"};
    struct info *description = context;
    const struct session *session = &listed->session;
    struct session_size size;
    if (!library_measure_session(library, session->id, &size, error) ||
        !library_each_subject(library, session->id, gather_subject, &description->subjects,
                              error) ||
        !library_each_detail(library, session->id, gather_detail, description, error))
        return false;
    struct buffer text = {0};
    if (listed == description->study->sessions || listed[-1].input != listed->input)
        buffer_print(&text, "%s\n", library_path(library));
    add_heading(&text, session);
    buffer_print(&text, "    subjects    %s\n", buffer_text(&description->subjects));
    buffer_clear(&description->subjects);
    buffer_print(&text, "    recorded    %" PRId64 " trials, %" PRId64 " events%s\n", size.trials,
                 size.events, size.stretches > 0 ? ", and continuously" : "");
    if (session->rule[0])
        buffer_print(&text, "    rule        %s%s\n", session->rule, listed->recorded.settings);
    for (enum detail_kind kind = 0; kind < DETAIL_KINDS; kind++) {
        if (titles[kind] && description->lines[kind].length > 0)
            buffer_print(&text, "    %-11s %s\n", titles[kind], description->lines[kind].bytes);
        buffer_clear(&description->lines[kind]);
    }
    if (session->protocol[0])
        buffer_print(&text, "    seed        %" PRIu64 "\n", session->seed);
    buffer_print(&text, "    identity    %s, FIRST %s%s%s\n", session->uuid, session->program,
                 session->resumes[0] ? ", resumes " : "", session->resumes);
    fputs(text.bytes, stdout);
    buffer_free(&text);
    return true;
}

static bool print_if_wanted(void *context, const struct detail *detail)
{
    struct info *description = context;
    if (!description->found && (strcmp(detail->name, description->wanted) == 0 ||
                                strcmp(detail_kind_name(detail->kind), description->wanted) == 0)) {
        description->found = true;
        fputs(detail->text, stdout);
    }
    return true;
}

static bool show(void *context, struct library *library, const struct study_session *listed,
                 struct error *error)
{
    return library_each_detail(library, listed->session.id, print_if_wanted, context, error);
}

static enum exit_status info(struct study *study, char **paths, void *context)
{
    struct info *description = context;
    description->study = study;
    size_t libraries = 0;
    for (char **path = paths; *path; path++)
        if (!description->wanted && is_foreign_file(*path))
            describe_foreign_file(study, *path, description->arguments + 1,
                                  (size_t)(paths - description->arguments) - 1);
        else
            paths[libraries++] = *path;
    paths[libraries] = NULL;
    if (libraries == 0)
        return STATUS_OK;
    if (!study_add_inputs(study, paths, LIBRARIES_ONLY))
        return STATUS_FAILED;
    if (study->session_count == 0)
        puts("no sessions");
    study_each_session(study, description->wanted ? show : describe, description);
    for (enum detail_kind kind = 0; kind < DETAIL_KINDS; kind++)
        buffer_free(&description->lines[kind]);
    buffer_free(&description->subjects);
    if (description->wanted && !description->found) {
        study_warn(study, "Nothing is stored under the name %s.", description->wanted);
        return STATUS_FAILED;
    }
    return STATUS_OK;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {{"show", required_argument, NULL, 's'}, {0}};
    struct info description = {.arguments = argv};
    return study_command(argc, argv, TAKES_SESSIONS | TAKES_SUBJECTS | TAKES_TRACES,
                         &(struct own_options){options, take_option, &description}, info);
}

static const struct command command = {
    "info", "list the sessions in libraries, or show what another system's file holds",
    "Usage: first info LIBRARY... [--session 1,3-5] [--subject A,B] [--group G] [--show NAME]\n"
    "Lists each session's protocol, date, subjects, parameters and size. For a file of another\n"
    "system's, shows the channels, variables and marks, and the command that would import it.\n"
    "  --show NAME   prints a stored text instead, from the first session that has it: a source\n"
    "                file by its name, or `rig` or `rule`\n"
    "\n"
    "Example: first info study.first --session 3 --show rig\n",
    run};
REGISTER_COMMAND(command);
