/* Subjects, their groups and days, and who gets a stimulus. A set of subjects is a bit each. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "station/console/setup.h"
#include "words/rig/words.h"

size_t pop_chamber(struct task *task, const struct station *station)
{
    cell number = task_pop(task);
    if (number < 1 || (size_t)number > station->roster.count)
        task_fail(task, "the subjects are numbered 1 to %zu, not %" PRId64, station->roster.count,
                  number);
    return (size_t)number - 1;
}

static void count_subjects(struct task *task, void *context)
{
    task_push(task, (cell)((struct station *)context)->roster.count);
}

static void everyone(struct task *task, void *station)
{
    task_push(task, job_of(task)->chosen & active_chambers(station));
}

WORD(swap_chosen)
{
    struct job *job = job_of(task);
    chambers before = job->chosen;
    job->chosen = (chambers)task_pop(task);
    task_push(task, before);
}

static void day(struct task *task, void *context)
{
    const struct station *station = context;
    cell known = station->roster.members[pop_chamber(task, station)].day;
    task_push(task, MAX(known, 1));
}

static void declare_group(struct task *task, void *context)
{
    struct station *station = context;
    char name[SUBJECT_NAME_SIZE];
    copy_in_lower_case(task, task_pop_text(task), name, sizeof name);
    for (size_t i = 0; i < station->group_count; i++)
        if (strcmp(station->groups[i], name) == 0)
            return;
    if (station->group_count == MOST_GROUPS)
        task_fail(task, "there can be at most %d groups", MOST_GROUPS);
    memcpy(station->groups[station->group_count++], name, sizeof name);
}

static void group_members(struct task *task, void *context)
{
    const struct roster *roster = &((struct station *)context)->roster;
    char name[SUBJECT_NAME_SIZE];
    copy_name(task, task_pop_text(task), name, sizeof name);
    chambers members = 0;
    for (size_t i = 0; i < roster->count; i++)
        members |= (chambers)(strcasecmp(roster->members[i].group, name) == 0) << i;
    task_push(task, members);
}

static size_t parse_subject(struct task *task, const struct roster *roster)
{
    char name[SUBJECT_NAME_SIZE];
    copy_name(task, task_parse_name(task), name, sizeof name);
    for (size_t i = 0; i < roster->count; i++)
        if (strcasecmp(roster->members[i].name, name) == 0)
            return i;
    char *end;
    unsigned long number = strtoul(name, &end, 10);
    if (!*end && number >= 1 && number <= roster->count)
        return number - 1;
    task_fail(task, "no subject is named %s. .SUBJECTS lists them.", name);
}

static void take_from_stimuli(struct job *job, size_t chamber)
{
    struct station *station = job->station;
    for (size_t line = 0; line < station->wiring->output_count; line++) {
        const struct output_line *output = &station->wiring->outputs[line];
        if (output->at.station != station->plan.station)
            continue;
        if (output->at.chamber == (int)chamber) {
            line_put(&station->pulses.lines, line, false);
            rig_set_output(station->rig, line, output->safe_on, job->planned);
        } else if (output->at.chamber == ALL_CHAMBERS && output->role != ROLE_NONE) {
            notify(station->shared, "%s is one line for all chambers, and will still reach %s.",
                   output->at.name, station->roster.members[chamber].name);
        }
    }
    for (size_t index = 0; index < station->wiring->level_count; index++) {
        const struct level *level = &station->wiring->levels[index];
        if (level->at.chamber == (int)chamber) {
            station->trial.levels[index] = level->safe;
            rig_set_level(station->rig, index, level->safe, job->planned);
        }
    }
}

static void drop_subject(struct task *task, void *context)
{
    struct station *station = context;
    struct job *job = in_session(task, "DROP-SUBJECT");
    size_t chamber = parse_subject(task, &station->roster);
    station->session.dropped |= 1U << chamber;
    take_from_stimuli(job, chamber);
    if (station->trial.job)
        mark_trial(station, 1U << chamber, TRIAL_INTERRUPTED, NEVER);
    log_event(station, NEVER, (int)chamber, "dropped", (double)station->session.trials,
              span_of(""));
    station->session.stop_wanted |= active_chambers(station) == 0;
}

static void name_subjects(struct task *task, void *context)
{
    struct station *station = context;
    struct error error;
    char names[MOST_CHAMBERS * SUBJECT_NAME_SIZE];
    copy_name(task, parse_line(task), names, sizeof names);
    if (station->plan.script)
        return;
    const struct roster before = station->plan.roster;
    if (!roster_read_names(&station->plan.roster, names, ", ", &error) ||
        !fill_roster(station, &error)) {
        station->plan.roster = before;
        task_fail(task, "%s", error.text);
    }
}

static struct member *parse_planned_member(struct task *task, struct station *station)
{
    size_t chamber = parse_subject(task, &station->roster);
    if (!station->roster_named)
        task_fail(task, "name the subjects first, with SUBJECTS:");
    return &station->plan.roster.members[chamber];
}

static void weigh(struct task *task, void *context)
{
    double grams = task_float_depth(task) > 0 ? task_pop_float(task) : (double)task_pop(task);
    if (!(grams > 0))
        task_fail(task, "a weight is a number of grams above 0");
    parse_planned_member(task, context)->weight_g = grams;
    refill_roster(task, context);
}

static void assign(struct task *task, void *context)
{
    struct member *member = parse_planned_member(task, context);
    copy_in_lower_case(task, task_parse_name(task), member->group, sizeof member->group);
    refill_roster(task, context);
}

static void list_subjects(struct task *task, void *context)
{
    const struct station *station = context;
    for (size_t i = 0; i < station->roster.count; i++) {
        const struct member *member = &station->roster.members[i];
        task_print(task, "%2zu %s", i + 1, member->name);
        if (member->group[0])
            task_print(task, ", group %s", member->group);
        if (member->day > 0)
            task_print(task, ", day %" PRId64, member->day);
        if (member->stage > 0)
            task_print(task, ", stage %" PRId64, member->stage);
        if (!isnan(member->weight_g))
            task_print(task, ", %g g", member->weight_g);
        task_print(task, "%s\n", station->session.dropped >> i & 1 ? ", dropped" : "");
    }
}

static const struct c_word words[] = {
    {"#SUBJECTS", "( -- n )", "How many subjects there are. They are numbered from 1.",
     count_subjects, WORD_FORESEEN},
    {"EVERYONE", "( -- subjects )",
     "The set of those who now get stimuli: all, except within GIVE.", everyone, WORD_FORESEEN},
    {"DAY", "( n -- day )", "Which session with this protocol it is for subject n, from 1.", day,
     WORD_FORESEEN},
    {"DROP-SUBJECT", "( \"name\" -- )",
     "Takes a subject, by name or number, out of the rest of the session.", drop_subject, 0},
    {".SUBJECTS", "( -- )", "Lists the subjects.", list_subjects, 0},
    {"(CHOOSE)", "( subjects1 -- subjects2 )", "", swap_chosen, WORD_INTERNAL | WORD_FORESEEN},
    {"(GROUP)", "( c-addr u -- )", "", declare_group, WORD_INTERNAL},
    {"(MEMBERS)", "( c-addr u -- subjects )", "", group_members, WORD_INTERNAL | WORD_FORESEEN},
    /* After (BEFORE-SESSION), these run on the console's thread. */
    {"(SUBJECTS)", "( \"names\" -- )", "", name_subjects, WORD_INTERNAL | WORD_BLOCKS},
    {"(WEIGHT)", "( grams \"name\" -- )", "", weigh, WORD_INTERNAL | WORD_BLOCKS},
    {"(ASSIGN)", "( \"name\" \"group\" -- )", "", assign, WORD_INTERNAL | WORD_BLOCKS},
};

WORD_SET(subject_words, "Subjects", words);
