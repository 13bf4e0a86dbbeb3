#include "console/study_command.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>

#include "console/eye_options.h"
#include "study/idle_options.h"
#include "support/array.h"
#include "support/number.h"
#include "support/text.h"

enum { FIRST_COMMON = 256, MOST_OWN = 16, MOST_THREADS = 256 };

/* Each reads the argument of `option` into `field`, or returns false after a message. */
typedef bool option_reader(const char *option, const char *argument, void *field);
#define OPTION_READER(name)                                                                        \
    static bool name(UNUSED const char *option, UNUSED const char *argument, void *field)

OPTION_READER(read_text)
{
    *(const char **)field = argument;
    return true;
}

OPTION_READER(read_flag)
{
    *(bool *)field = true;
    return true;
}

/* A backslash before a comma makes it part of a name. */
OPTION_READER(read_names)
{
    struct buffer name = {0};
    for (const char *at = argument;; at++) {
        if (*at && *at != ',') {
            at += at[0] == '\\' && at[1] == ',';
            buffer_add(&name, at, 1);
            continue;
        }
        names_add(field, buffer_text(&name));
        buffer_clear(&name);
        if (!*at)
            break;
    }
    buffer_free(&name);
    return true;
}

OPTION_READER(read_ranges)
{
    struct ranges *ranges = field;
    for (const char *at = argument;;) {
        char *end;
        struct rows *range = APPEND(ranges->items, ranges->count);
        range->first = range->last = strtoll(at, &end, 10);
        if (*end == '-')
            range->last = strtoll(end + 1, &end, 10);
        if (range->first < 1 || range->last < range->first || (*end && *end != ',')) {
            wrong_usage("%s takes numbers such as 2 or 1,3-5, not \"%s\"", option, argument);
            return false;
        }
        if (!*end)
            return true;
        at = end + 1;
    }
}

OPTION_READER(read_number)
{
    char *end;
    *(double *)field = strtod(argument, &end);
    if (end != argument && !*end && fabs(*(double *)field) < 1e9)
        return true;
    wrong_usage("%s takes a number such as 250 or 0.5, not \"%s\"", option, argument);
    return false;
}

OPTION_READER(read_positive)
{
    if (!read_number(option, argument, field))
        return false;
    if (*(double *)field < 1e-6)
        wrong_usage("%s must be above 0", option);
    return *(double *)field >= 1e-6;
}

OPTION_READER(read_condition)
{
    names_add(field, argument);
    return true;
}

bool pair_option(const char *option, const char *argument, bool may_be_open, double pair[2])
{
    char *copy = copy_text(argument), *second = copy, *first = strsep(&second, ",");
    pair[0] = number_in(first);
    pair[1] = second ? number_in(second) : NAN;
    bool ok = second && !(pair[0] >= pair[1]) && (first[0] ? fabs(pair[0]) < 1e12 : may_be_open) &&
              (second[0] ? fabs(pair[1]) < 1e12 : may_be_open);
    free(copy);
    return ok || wrong_usage("%s takes a lower and a higher number, such as -200,500, not \"%s\"",
                             option, argument) == STATUS_OK;
}

OPTION_READER(read_window)
{
    return pair_option(option, argument, false, field);
}

OPTION_READER(read_onset)
{
    *(double *)field = NAN;
    return strcmp(argument, "none") == 0 || read_number(option, argument, field);
}

OPTION_READER(read_block_size)
{
    return whole_option(option, argument, 1, INT32_MAX, field);
}

OPTION_READER(read_threads)
{
    return whole_option(option, argument, 1, MOST_THREADS, field);
}

OPTION_READER(read_setting)
{
    struct error error;
    if (settings_add(field, argument, &error))
        return true;
    wrong_usage("%s", error.text);
    return false;
}

void take_by(const char **by, const char *argument)
{
    if (*by && strcmp(*by, argument) != 0)
        fprintf(stderr, "Warning: only the last --by counts. To have both, write --by %s,%s\n", *by,
                argument);
    *by = argument;
}

int word_option(const char *option, const char *argument, const char *const *words)
{
    for (int i = 0; words[i]; i++)
        if (strcasecmp(words[i], argument) == 0)
            return i;
    struct buffer list = {0};
    for (int i = 0; words[i]; i++)
        buffer_print(&list, "%s%s", i == 0 ? "" : words[i + 1] ? ", " : " or ", words[i]);
    wrong_usage("%s takes %s, not \"%s\"", option, list.bytes, argument);
    buffer_free(&list);
    return -1;
}

OPTION_READER(read_time_unit)
{
    int choice = word_option(option, argument, (const char *const[]){"ms", "s", "us", "min", NULL});
    *(double *)field = choice >= 0 ? (const double[]){1, 1000, 0.001, 60e3}[choice] : 0;
    return choice >= 0;
}

OPTION_READER(read_decimal)
{
    int choice = word_option(option, argument, (const char *const[]){"point", "comma", NULL});
    *(char *)field = choice == 0 ? '.' : ',';
    return choice >= 0;
}

OPTION_READER(read_layout)
{
    int choice = word_option(option, argument,
                             (const char *const[]){"wide", "long", "rows", "continuous", NULL});
    *(enum trace_layout *)field = (enum trace_layout)(LAYOUT_WIDE + choice);
    return choice >= 0;
}

OPTION_READER(read_letter)
{
    *(char *)field = (char)toupper((unsigned char)argument[0]);
    if (isalpha((unsigned char)argument[0]) && !argument[1])
        return true;
    wrong_usage("%s takes the letter of an array, not \"%s\"", option, argument);
    return false;
}

OPTION_READER(read_code)
{
    struct medpc_layout *layout = field;
    const char *equals = strrchr(argument, '=');
    struct medpc_name named;
    int64_t code;
    if (!equals || equals == argument || (size_t)(equals - argument) >= sizeof named.name ||
        layout->name_count == MEDPC_MOST_NAMES) {
        wrong_usage("%s takes a name and a code, such as lever=640, up to %d times", option,
                    MEDPC_MOST_NAMES);
        return false;
    }
    if (!whole_option(option, equals + 1, 0, INT32_MAX, &code))
        return false;
    snprintf(named.name, sizeof named.name, "%.*s", (int)(equals - argument), argument);
    named.code = (int)code;
    layout->names[layout->name_count++] = named;
    return true;
}

OPTION_READER(read_array)
{
    struct medpc_layout *layout = field;
    const char *equals = strrchr(argument, '=');
    char letter;
    if (!equals || equals == argument ||
        (size_t)(equals - argument) >= sizeof layout->event_arrays[0])
        return wrong_usage(
                   "%s takes the name of an event and the letter of an array, such as lever=L",
                   option) == STATUS_OK;
    if (!read_letter(option, equals + 1, &letter))
        return false;
    snprintf(layout->event_arrays[letter - 'A'], sizeof layout->event_arrays[0], "%.*s",
             (int)(equals - argument), argument);
    return true;
}

OPTION_READER(read_length)
{
    return read_number(option, argument, field) &&
           (*(double *)field >= 0 ||
            wrong_usage("%s takes a length of time, without a minus", option) == STATUS_OK);
}

OPTION_READER(read_encoding)
{
    *(const char **)field = argument;
    return (argument[0] && is_encoding(argument)) ||
           wrong_usage("%s takes a name such as cp1250, cp1251, cp932 or gbk, not \"%s\". `iconv "
                       "-l` lists them all.",
                       option, argument) == STATUS_OK;
}

OPTION_READER(read_region)
{
    return region_option(argument, field);
}

OPTION_READER(read_threshold)
{
    return threshold_option(argument, field);
}

OPTION_READER(read_frames)
{
    struct rows *frames = field;
    char *end;
    frames->first = strtoll(argument, &end, 10);
    frames->last = *end == '-' && end > argument ? strtoll(end + 1, &end, 10) : -1;
    return (!*end && frames->first >= 0 && frames->last >= frames->first) ||
           wrong_usage(
               "%s takes the first and the last frame, counted from 0, such as 0-39; not \"%s\"",
               option, argument) == STATUS_OK;
}

#define FIELD(member) offsetof(struct study_options, member)

static const struct common_option {
    const char *name;
    enum option_set set;
    option_reader *read;
    size_t field;
} common[] = {
    {"--output", TAKES_OUTPUT, read_text, FIELD(output)},
    {"--session", TAKES_SESSIONS, read_ranges, FIELD(sessions)},
    {"--subject", TAKES_SUBJECTS, read_names, FIELD(subjects)},
    {"--group", TAKES_SUBJECTS, read_names, FIELD(groups)},
    {"--trial", TAKES_TRIALS, read_ranges, FIELD(trials)},
    {"--type", TAKES_TRIALS, read_names, FIELD(types)},
    {"--where", TAKES_WHERE, read_condition, FIELD(conditions)},
    {"--signal", TAKES_SIGNAL, read_text, FIELD(signal)},
    {"--around", TAKES_AROUND, read_text, FIELD(around)},
    {"--window", TAKES_AROUND, read_window, FIELD(window_ms)},
    {"--roster", TAKES_PARTICULARS, read_text, FIELD(about.path)},
    {"--species", TAKES_PARTICULARS, read_text, FIELD(about.lists[SPECIES])},
    {"--sex", TAKES_PARTICULARS, read_text, FIELD(about.lists[SEX])},
    {"--born", TAKES_PARTICULARS, read_text, FIELD(about.lists[BORN])},
    {"--age", TAKES_PARTICULARS, read_text, FIELD(about.lists[AGE])},
    {"--rule", TAKES_SCORING, read_text, FIELD(rule)},
    {"--set", TAKES_SCORING, read_setting, FIELD(settings)},
    {"--uncorrected", TAKES_SCORING, read_flag, FIELD(uncorrected)},
    {"--threads", TAKES_THREADS, read_threads, FIELD(threads)},
    {"--cs-line", TAKES_ROLES, read_names, FIELD(cs_lines)},
    {"--us-line", TAKES_ROLES, read_names, FIELD(us_lines)},
    {"--trials", TAKES_TABLES, read_text, FIELD(import.trials)},
    {"--cs-ms", TAKES_ONSETS, read_onset, FIELD(import.cs_ms)},
    {"--us-ms", TAKES_ONSETS, read_onset, FIELD(import.us_ms)},
    {"--units", TAKES_TABLES, read_text, FIELD(import.units)},
    {"--value", TAKES_TABLES, read_text, FIELD(import.value)},
    {"--minus", TAKES_TABLES, read_text, FIELD(import.minus)},
    {"--time", TAKES_TABLES, read_text, FIELD(import.time)},
    {"--cs-mark", TAKES_TABLES, read_text, FIELD(import.cs_mark)},
    {"--us-mark", TAKES_TABLES, read_text, FIELD(import.us_mark)},
    {"--before-ms", TAKES_TABLES, read_length, FIELD(import.before_ms)},
    {"--after-ms", TAKES_TABLES, read_positive, FIELD(import.after_ms)},
    {"--resample", TAKES_TABLES, read_positive, FIELD(import.resample_hz)},
    {"--sheet", TAKES_TABLES, read_text, FIELD(import.sheet)},
    {"--trials-sheet", TAKES_TABLES, read_text, FIELD(import.trials_sheet)},
    {"--encoding", TAKES_ENCODING, read_encoding, FIELD(import.encoding)},
    {"--rate", TAKES_TABLES, read_positive, FIELD(import.rate_hz)},
    {"--first-ms", TAKES_TABLES, read_number, FIELD(import.first_ms)},
    {"--time-unit", TAKES_TABLES, read_time_unit, FIELD(import.unit_ms)},
    {"--decimal", TAKES_TABLES, read_decimal, FIELD(import.decimal)},
    {"--layout", TAKES_TABLES, read_layout, FIELD(import.layout)},
    {"--region", TAKES_VIDEOS, read_region, FIELD(import.eye.region)},
    {"--threshold", TAKES_VIDEOS, read_threshold, FIELD(import.eye.threshold)},
    {"--bright-eye", TAKES_VIDEOS, read_flag, FIELD(import.eye.is_bright)},
    {"--calibration", TAKES_VIDEOS, read_text, FIELD(import.calibration)},
    {"--open-frames", TAKES_VIDEOS, read_frames, FIELD(import.open_frames)},
    {"--tick-ms", TAKES_MEDPC, read_positive, FIELD(import.medpc.tick_ms)},
    {"--time-code", TAKES_MEDPC, read_letter, FIELD(import.medpc.time_code)},
    {"--times", TAKES_MEDPC, read_letter, FIELD(import.medpc.times)},
    {"--codes", TAKES_MEDPC, read_letter, FIELD(import.medpc.codes)},
    {"--relative", TAKES_MEDPC, read_flag, FIELD(import.medpc.relative)},
    {"--code", TAKES_MEDPC, read_code, FIELD(import.medpc)},
    {"--array", TAKES_MEDPC_FORMS, read_array, FIELD(import.medpc)},
    {"--code-time", TAKES_MEDPC_FORMS, read_letter, FIELD(import.medpc.code_time)},
    {"--code-factor", TAKES_MEDPC_FORMS, read_positive, FIELD(import.medpc.code_factor)},
    {"--program", TAKES_MEDPC_FORMS, read_text, FIELD(import.medpc.program)},
    {"--block-size", TAKES_BLOCKS, read_block_size, FIELD(block_size)},
    {"--pool", TAKES_POOL, read_flag, FIELD(pool)},
    {"--measure", TAKES_MEASURE, read_names, FIELD(measures)},
    {"--response", TAKES_RESPONSES, read_names, FIELD(responses)},
    {"--reinforcer", TAKES_RESPONSES, read_text, FIELD(reinforcer)},
    {"--stimulus", TAKES_STIMULUS, read_text, FIELD(stimulus)},
    {"--bin-s", TAKES_BINS, read_positive, FIELD(bin_s)},
};

static bool check_arrays(const struct medpc_layout *layout)
{
    if (layout->code_time && (layout->time_code || layout->times)) {
        wrong_usage("give only one of --time-code, --code-time, and --times with --codes");
        return false;
    }
    if (layout->time_code ? layout->times || layout->codes
                          : !layout->times != !layout->codes ||
                                (layout->times && layout->times == layout->codes)) {
        wrong_usage("give either --time-code, or --times and --codes with two arrays");
        return false;
    }
    for (size_t i = 0; !layout->times && !layout->code_time && i < layout->name_count; i++) {
        if (layout->names[i].code > MEDPC_HIGHEST_CODE) {
            wrong_usage("a code in time.code has three digits, not %d", layout->names[i].code);
            return false;
        }
    }
    return true;
}

/* Leaves `optind` at the first argument. False after a message. */
static bool read_options(struct study_options *options, int argc, char **argv, unsigned sets,
                         const struct own_options *own)
{
    *options = (struct study_options){.import = import_defaults,
                                      .window_ms = {NAN, NAN},
                                      .block_size = 10,
                                      .reinforcer = USUAL_REINFORCER,
                                      .stimulus = "tone"};
    struct option known[COUNT_OF(common) + MOST_OWN + 1] = {0}, *next = known;
    for (int i = 0; i < (int)COUNT_OF(common); i++)
        if (common[i].set & sets)
            *next++ = (struct option){common[i].name + 2, common[i].read != read_flag, NULL,
                                      FIRST_COMMON + i};
    for (size_t i = 0; own && i < MOST_OWN && own->options[i].name; i++)
        *next++ = own->options[i];
    bool ok = true;
    for (int option;
         ok && (option = next_option(argc, argv, sets & TAKES_OUTPUT ? "o:" : "", known)) != -1;) {
        if (option == 'o') {
            options->output = optarg;
        } else if (option >= FIRST_COMMON) {
            const struct common_option *which = &common[option - FIRST_COMMON];
            ok = which->read(which->name, optarg, (char *)options + which->field);
            *APPEND(options->given, options->given_count) =
                (struct given_option){which->name, which->set};
        } else {
            ok = option != '?' && own && own->take(own->context, option, optarg);
        }
    }
    options->import.threads = options->threads;
    options->import.has_first_ms = option_given(options, "--first-ms");
    return ok && check_arrays(&options->import.medpc);
}

enum exit_status study_command(int argc, char **argv, unsigned sets, const struct own_options *own,
                               study_work *work)
{
    struct study study = {0};
    enum exit_status status = STATUS_USAGE;
    if (read_options(&study.options, argc, argv, sets, own))
        status = optind < argc ? work(&study, argv + optind, own ? own->context : NULL)
                               : wrong_usage("say what to read");
    if (status == STATUS_OK)
        study_warn_of_idle_options(&study);
    status = status == STATUS_OK && study.troubled ? STATUS_FAILED : status;
    study_free(&study);
    return status;
}
