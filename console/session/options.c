#include "console/session/options.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "console/session/rehearsal.h"
#include "drivers/cautions.h"
#include "support/random.h"
#include "words/rigfile/rigfile.h"

struct session_options default_session_options(enum purpose purpose)
{
    return (struct session_options){
        .plan = {.purpose = purpose, .seed = random_fresh_seed(), .rehearse = rehearse_script},
        .sessions = 1};
}

static bool take_traces(struct display *display)
{
    static const char *const names[] = {
        [TRACES_WINDOW] = "window", [TRACES_TERMINAL] = "terminal", [TRACES_NONE] = "none"};
    for (display->traces = TRACES_WINDOW; display->traces <= TRACES_NONE; display->traces++)
        if (strcmp(optarg, names[display->traces]) == 0)
            return true;
    wrong_usage("--traces takes window, terminal or none, not \"%s\"", optarg);
    return false;
}

static bool usable(bool ok, const struct error *error)
{
    if (!ok)
        wrong_usage("%s", error->text);
    return ok;
}

static bool take_seed(struct session_options *options)
{
    int64_t seed;
    options->has_seed = whole_option("--seed", optarg, 0, INT64_MAX, &seed);
    options->plan.seed = (uint64_t)seed;
    return options->has_seed;
}

static bool take_plainly(struct session_options *options, int option)
{
    const char **text = option == 'o'              ? &options->plan.library
                        : option == OPTION_RIG     ? &options->rig
                        : option == OPTION_STATION ? &options->station
                        : option == OPTION_GROUPS  ? &options->groups
                        : option == OPTION_WEIGHTS ? &options->weights
                        : option == OPTION_RULE    ? &options->plan.rule
                        : option == OPTION_ROSTER  ? &options->about.path
                        : option >= OPTION_SPECIES && option <= OPTION_AGE
                            ? &options->about.lists[option - OPTION_SPECIES]
                            : NULL;
    bool *flag = option == OPTION_FAST         ? &options->fast
                 : option == OPTION_MUTE       ? &options->display.mute
                 : option == OPTION_QUIET      ? &options->quiet
                 : option == OPTION_KEYS       ? &options->plan.keys
                 : option == OPTION_CONTINUOUS ? &options->plan.continuous
                                               : NULL;
    if (text && !optarg[0])
        return wrong_usage("an option's value is empty") == STATUS_OK;
    if (text)
        *text = optarg;
    if (flag)
        *flag = true;
    return text || flag;
}

bool take_session_option(struct session_options *options, int option)
{
    struct error error;
    switch (option) {
    case OPTION_SET:
        return usable(settings_add(&options->plan.settings, optarg, &error), &error);
    case OPTION_SUBJECTS:
        return usable(roster_read_names(&options->plan.roster, optarg, ",", &error), &error);
    case OPTION_DAY:
        return whole_option("--day", optarg, 1, 1000000, &options->plan.day);
    case OPTION_STAGE:
        return whole_option("--stage", optarg, 1, 1000, &options->plan.stage);
    case OPTION_SESSIONS:
        return whole_option("--sessions", optarg, 1, 10000, &options->sessions);
    case OPTION_SEED:
        return take_seed(options);
    case OPTION_TRACES:
        return take_traces(&options->display);
    default:
        return take_plainly(options, option);
    }
}

static bool set_group(struct member *member, const char *text, size_t length)
{
    if (length >= sizeof member->group)
        return false;
    memcpy(member->group, text, length);
    member->group[length] = '\0';
    return true;
}

static bool set_weight(struct member *member, const char *text, size_t length)
{
    char *end;
    member->weight_g = length > 0 ? strtod(text, &end) : NAN;
    return length == 0 ||
           (end == text + length && member->weight_g > 0 && isfinite(member->weight_g));
}

static bool deal_out(struct roster *roster, const char *list,
                     bool (*set)(struct member *, const char *, size_t))
{
    size_t count = 0;
    do {
        list += strspn(list, " ");
        size_t length = strcspn(list, ",");
        if (count == roster->count || !set(&roster->members[count++], list, length))
            return false;
        list += length;
    } while (*list++);
    return count == roster->count;
}

static bool learn_of_subjects(struct session_options *options, struct error *error)
{
    static struct subject_table
        known; /* the options are copied freely, and outlast every station */
    struct names names = {0};
    for (size_t i = 0; i < options->plan.roster.count; i++)
        names_add(&names, options->plan.roster.members[i].name);
    subject_table_free(&known);
    options->plan.known = &known;
    bool ok = subject_table_fill(&known, &options->about, &names, error);
    for (size_t i = 0; ok && options->about.path && i < names.count; i++)
        if (!subject_table_find(&known, names.items[i]))
            fprintf(stderr, WARNING "%s has no row for %s.\n", options->about.path, names.items[i]);
    names_free(&names);
    return ok;
}

bool finish_session_options(struct session_options *options, struct error *error)
{
    struct roster *roster = &options->plan.roster;
    if (options->groups && !deal_out(roster, options->groups, set_group))
        return FAIL(error, "--groups needs a short name for each of the --subjects");
    if (options->weights && !deal_out(roster, options->weights, set_weight))
        return FAIL(error, "--weights needs a number of grams for each of the --subjects");
    for (size_t i = 0; i < roster->count && options->plan.day > 0; i++)
        roster->members[i].day = options->plan.day;
    for (size_t i = 0; i < roster->count && options->plan.stage > 0; i++)
        roster->members[i].stage = options->plan.stage;
    return learn_of_subjects(options, error);
}

struct lab *load_lab(struct session_options *options, const struct protocol *protocol,
                     struct error *error)
{
    struct lab *lab = options->rig || !protocol ? lab_load(options->rig, error)
                                                : protocol_simulator(protocol, error);
    if (lab)
        print_cautions(stderr, &lab->wiring);
    if (!lab || !options->station)
        return lab;
    const struct wiring *wiring = &lab->wiring;
    for (options->plan.station = 0; options->plan.station < wiring->station_count;
         options->plan.station++)
        if (strcasecmp(wiring->stations[options->plan.station], options->station) == 0)
            return lab;
    error_set(error, "%s: there is no station %s. The first is %s.", wiring->source,
              options->station, wiring->stations[0]);
    lab_close(lab);
    return NULL;
}

bool start_lab(struct lab *lab, struct error *error)
{
    if (!lab_start(lab, error))
        return false;
    fputs(lab->wiring.notes, stderr);
    if (lab->warning.text[0])
        fprintf(stderr, "%s\n", lab->warning.text);
    return true;
}
