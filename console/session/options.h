/* The options of the commands that open stations. Each command lists those that it takes. */
#ifndef FIRST_CONSOLE_SESSION_OPTIONS_H
#define FIRST_CONSOLE_SESSION_OPTIONS_H

#include "console/command.h"
#include "console/session/protocol.h"
#include "console/terminal/display.h"

enum session_option {
    OPTION_RIG = 256,
    OPTION_STATION,
    OPTION_SET,
    OPTION_SUBJECTS,
    OPTION_GROUPS,
    OPTION_WEIGHTS,
    OPTION_DAY,
    OPTION_SEED,
    OPTION_RULE,
    OPTION_SESSIONS,
    OPTION_FAST,
    OPTION_TRACES,
    OPTION_MUTE,
    OPTION_QUIET,
    OPTION_KEYS,
    OPTION_STAGE,
    OPTION_CONTINUOUS,
    OPTION_ROSTER,
    OPTION_SPECIES, /* and the other particulars, in their order */
    OPTION_AGE = OPTION_SPECIES + AGE,
    FIRST_OWN_OPTION, /* of a command */
};

/* clang-format off */
#define PLAN_OPTIONS \
    {"rig", required_argument, NULL, OPTION_RIG}, \
    {"station", required_argument, NULL, OPTION_STATION}, \
    {"set", required_argument, NULL, OPTION_SET}, \
    {"subjects", required_argument, NULL, OPTION_SUBJECTS}, \
    {"groups", required_argument, NULL, OPTION_GROUPS}, \
    {"weights", required_argument, NULL, OPTION_WEIGHTS}, \
    {"day", required_argument, NULL, OPTION_DAY}, \
    {"stage", required_argument, NULL, OPTION_STAGE}, \
    {"roster", required_argument, NULL, OPTION_ROSTER}, \
    {"species", required_argument, NULL, OPTION_SPECIES}, \
    {"sex", required_argument, NULL, OPTION_SPECIES + SEX}, \
    {"born", required_argument, NULL, OPTION_SPECIES + BORN}, \
    {"age", required_argument, NULL, OPTION_AGE}, \
    {"seed", required_argument, NULL, OPTION_SEED}, \
    {"rule", required_argument, NULL, OPTION_RULE}

#define DISPLAY_OPTIONS \
    {"traces", required_argument, NULL, OPTION_TRACES}, \
    {"mute", no_argument, NULL, OPTION_MUTE}, \
    {"quiet", no_argument, NULL, OPTION_QUIET}

#define RECORDING_OPTIONS \
    {"output", required_argument, NULL, 'o'}, \
    {"continuous", no_argument, NULL, OPTION_CONTINUOUS}, \
    {"fast", no_argument, NULL, OPTION_FAST}, \
    {"keys", no_argument, NULL, OPTION_KEYS}
/* clang-format on */

#define PLAN_HELP                                                                                  \
    "  --rig RIG          a rig file, or a bundled rig; without it, the simulator\n"               \
    "  --station NAME     which of the rig's stations; without it, the first\n"                    \
    "  --subjects A,B     their names, chamber by chamber\n"                                       \
    "  --groups G,H       their groups; otherwise as last time, or the smallest one\n"             \
    "  --weights W,X      their weights in grams\n"                                                \
    "  --day N            their day of the study; otherwise the library says\n"                    \
    "  --stage N          their stage of training; likewise\n" PARTICULARS_HELP                    \
    "  --set NAME=VALUE   a parameter of the protocol or of the rule; may repeat\n"                \
    "  --rule NAME|FILE   the scoring rule, in place of the protocol's\n"                          \
    "  --seed N           for the random numbers; otherwise a fresh one\n"

#define DISPLAY_HELP                                                                               \
    "  --traces WHERE     window, terminal or none\n"                                              \
    "  --mute             no bell for a missing response or a bad baseline\n"                      \
    "  --quiet            nothing is shown after each trial\n"

#define RECORDING_HELP                                                                             \
    "  --continuous       records the signals between trials too\n"                                \
    "  --fast             the virtual clock and the simulator, even for an Arduino or a speaker\n" \
    "  --keys             the keys 1 to 9 press the simulator's inputs\n"

struct session_options {
    struct plan plan;
    const char *rig, *station, *groups, *weights;
    int64_t sessions;
    struct subject_options about;
    bool has_seed, fast, quiet;
    struct display display;
};

struct session_options default_session_options(enum purpose purpose);
/* Takes what next_option returned. False, after a message, if it is wrong or none of the above. */
bool take_session_option(struct session_options *options, int option);
/* Gives the subjects their groups, weights, day and stage, once all options are in. */
bool finish_session_options(struct session_options *options, struct error *error);
/*
 * Reads the rig file, and finds the station in it. Without --rig, a bundled protocol that has a
 * bundled rig of its own name gets that. `protocol` may be NULL.
 */
struct lab *load_lab(struct session_options *options, const struct protocol *protocol,
                     struct error *error);
/* As lab_start, and prints its warnings. */
bool start_lab(struct lab *lab, struct error *error);

#endif
