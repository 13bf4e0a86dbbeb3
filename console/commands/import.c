/* `first import`: adds other systems' files to a library. */
#include "console/study_command.h"
#include "study/gather.h"
#include "study/overlaps.h"

struct naming {
    const char *subject, *group;
};

static bool take_option(void *context, int option, const char *argument)
{
    struct naming *naming = context;
    *(option == 's' ? &naming->subject : &naming->group) = argument;
    return true;
}

static enum exit_status import(struct study *study, char **paths, void *context)
{
    const struct naming *naming = context;
    if (!study->options.output)
        return wrong_usage("name the library to add to, with -o");
    study->options.import.subject = naming->subject;
    study->options.import.group = naming->group;
    if (!study_add_inputs(study, paths, LIBRARIES_AND_OTHERS))
        return STATUS_FAILED;
    study_warn_of_overlaps(study);
    return study_gather(study);
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option options[] = {
        {"subject", required_argument, NULL, 's'}, {"group", required_argument, NULL, 'g'}, {0}};
    struct naming naming = {0};
    return study_command(argc, argv,
                         TAKES_OUTPUT | TAKES_TRACES | TAKES_THREADS | TAKES_MEDPC_FILES,
                         &(struct own_options){options, take_option, &naming}, import);
}

static const struct command command = {
    "import", "add traces from other systems, or MED-PC files, to a library",
    "Usage: first import FILE... -o LIBRARY [OPTION]...\n"
    "Adds each file to the library, whole or not at all, unless it is already there. It reads\n"
    "text, gzip, xlsx, MATLAB, EDF, BDF, BIDS, MED-PC and video. `first info FILE` suggests "
    "options.\n"
    "\n"
    "Traces may be wide (time_ms, then a column a trial), long (trial, time_ms, value) or have\n"
    "one row a trial.\n"
    "  --trials FILE      a table: trial, subject, type, cs_onset_ms, us_onset_ms, ...\n"
    "  --cs-ms N|none     CS onset where no table gives it (0)\n"
    "  --us-ms N|none     US onset, likewise (none)\n"
    "  --units U          what the samples are in, such as mm\n"
    "  --subject NAME     whose they are (default: the file's name); likewise --group\n"
    "  --value NAME       the column, channel or variable that has the samples\n"
    "  --minus NAME       another, to subtract from it\n"
    "  --time NAME        the column or variable that has their times\n"
    "  --rate HZ          samples a second, where there are no times, with\n"
    "  --first-ms N       the time of the first sample (0)\n"
    "  --resample HZ      makes uneven samples even\n"
    "\n"
    "A continuous recording is cut into trials:\n"
    "  --cs-mark NAME[=A,B]   where that channel rises or takes those values, or at that comment\n"
    "  --us-mark NAME[=A,B]   the same for the US\n"
    "  --layout continuous    or at the onsets that --trials lists\n"
    "  --before-ms N --after-ms N   how much to cut around each (200, 1000)\n"
    "\n"
    "Each video of an eye is a trial, and those given together are one session:\n"
    "  --region LEFT,TOP,WIDTH,HEIGHT   the ellipse around the eye, which `first view` finds\n"
    "  --threshold N      the grey, 0 to 255, above which a pixel is lid (found by itself)\n"
    "  --bright-eye       the eye is brighter than its lid\n"
    "  --calibration FILE   a clip with a full blink (the videos themselves)\n"
    "  --open-frames A-B  its frames with the eye open, counted from 0\n"
    "  --threads N        how many cores to use (all)\n"
    "--rate and --first-ms overrule the file, and --layout continuous cuts up a long video.\n"
    "\n"
    "Only where a message asks for them:\n"
    "  --time-unit ms|s|us|min   --decimal point|comma   --layout wide|long|rows\n"
    "  --encoding NAME   --sheet NAME   --trials-sheet NAME\n"
    "\n"
    "MED-PC data files:\n" HELP_MEDPC HELP_MEDPC_FORMS "\n"
    "Examples: first import traces.csv --trials trials.csv -o mice.first\n"
    "          first import p01.edf --value EXG1 --minus EXG2 --cs-mark Status=11 -o people.first\n"
    "          first import box1.txt --tick-ms 10 --time-code C --code lever=1 -o rats.first\n",
    run};
REGISTER_COMMAND(command);
