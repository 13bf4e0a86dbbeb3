/* What the commands on data have in common: their options, and their start and end. */
#ifndef FIRST_CONSOLE_STUDY_COMMAND_H
#define FIRST_CONSOLE_STUDY_COMMAND_H

#include "console/command.h"
#include "study/study.h"

/* Takes one of the command's own options. False after a message. */
typedef bool option_taker(void *context, int option, const char *argument);

struct own_options {
    const struct option *options; /* their values are letters */
    option_taker *take;
    void *context;
};

/* What a command does once its options are read. `arguments` ends with NULL. */
typedef enum exit_status study_work(struct study *study, char **arguments, void *context);
/* Reads the options, does the work with own->context, and tidies up. `own` may be NULL. */
enum exit_status study_command(int argc, char **argv, unsigned sets, const struct own_options *own,
                               study_work *work);
/* Which of the words, that end with NULL, the argument is; else -1, after a message. */
int word_option(const char *option, const char *argument, const char *const *words);

/* Two rising numbers with a comma between. One that `may_be_open` is NAN if it is left out. */
bool pair_option(const char *option, const char *argument, bool may_be_open, double pair[2]);

#define HELP_CHOICE                                                                                \
    "  --subject A,B      only these subjects; likewise --group and --type\n"                      \
    "  --session 1,3-5    only these sessions; likewise --trial\n"                                 \
    "  --where NAME=A,B   only trials with these values; also !=, <, <=, > and >=; may repeat\n"
#define HELP_RULE                                                                                  \
    "  --rule NAME|FILE   nm, eyelid, jaw, emg, startle or your own (default: the session's, or "  \
    "nm)\n"                                                                                        \
    "  --signal NAME      which of the trials' signals (default: the first)\n"                     \
    "  --set NAME=VALUE   sets a parameter of the rule\n"                                          \
    "  --uncorrected      the rule's own scores, whatever `first correct` was told\n"              \
    "  --cs-line A,B      the lines that were the CS, whatever the rig said; likewise --us-line\n" \
    "  --threads N        scores on N threads (default: one a core)\n"
#define HELP_GROUPING                                                                              \
    "  --block-size N     trials in a block (10)\n"                                                \
    "  --pool             does not keep trial types apart\n"
#define HELP_OPERANT                                                                               \
    "  --response A,B     the events that are responses (default: every input)\n"                  \
    "  --reinforcer NAME  the event that is a reinforcer (reinforcer)\n"                           \
    "  --stimulus NAME    the line for suppression ratios (tone)\n"                                \
    "  --bin-s N          the width of a bin in seconds\n"
#define HELP_AROUND                                                                                \
    "  --around EVENT     a line, an outcome, or `trial` for each trial's zero\n"                  \
    "  --window A,B       from and to, in ms (0,1000; for bins and plots -1000,3000)\n"
#define HELP_MEDPC_FORMS                                                                           \
    "  --code-time B      or an array of code x 10000 + ticks; --code-factor N gives another\n"    \
    "  --array NAME=L     or an array for the times of each event; may repeat\n"                   \
    "  --program NAME     only the sessions of this program (MSN)\n"
#define HELP_MEDPC                                                                                 \
    "  --tick-ms N        the length of a tick\n"                                                  \
    "  --time-code C      the array of time.code values, or\n"                                     \
    "  --times D --codes E   an array of times and one of codes\n"                                 \
    "  --relative         each time counts from the event before\n"                                \
    "  --code NAME=N      gives code N a name; may repeat\n"

/* Keeps the argument of --by, with a warning if it replaces another. */
void take_by(const char **by, const char *argument);

#endif
