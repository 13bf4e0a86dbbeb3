#include "study/roles.h"

#include <math.h>

static double first_onset(const struct trial *trial, const struct names *lines)
{
    struct stimulus stimulus;
    double first = NAN;
    for (const char *rest = trial->delivered; facts_next_stimulus(&rest, &stimulus);)
        if (stimulus.volts != 0 && names_hold(lines, stimulus.line))
            first = fmin(first, stimulus.on_ms);
    return first;
}

const struct trial *with_named_roles(const struct study_options *options, const struct trial *trial,
                                     struct trial *copy)
{
    if (options->cs_lines.count + options->us_lines.count == 0 || !trial->delivered[0])
        return trial;
    *copy = *trial;
    if (options->cs_lines.count > 0)
        copy->cs_ms = first_onset(trial, &options->cs_lines);
    if (options->us_lines.count > 0)
        copy->us_ms = first_onset(trial, &options->us_lines);
    if (!isnan(copy->us_ms))
        copy->planned_us_ms = NAN;
    return copy;
}

bool find_likely_cs(const struct trial *trial, struct stimulus *found)
{
    for (const char *rest = trial->delivered; facts_next_stimulus(&rest, found);)
        if (!sets_a_level(found) && found->on_ms >= 0 && !(found->on_ms >= trial->us_ms))
            return true;
    return false;
}

struct line_search {
    const struct study_options *options;
    struct names seen;
};

/* NULL once all that were named have been seen. */
static const char *missing_line(const struct line_search *search)
{
    const char *missing = first_missing(&search->options->cs_lines, &search->seen);
    return missing ? missing : first_missing(&search->options->us_lines, &search->seen);
}

static bool note_lines(void *context, const struct trial *trial)
{
    struct line_search *search = context;
    struct stimulus stimulus;
    for (const char *rest = trial->delivered; facts_next_stimulus(&rest, &stimulus);)
        if (!isnan(stimulus.on_ms))
            names_add(&search->seen, stimulus.line);
    return missing_line(search);
}

bool study_has_named_lines(struct study *study)
{
    struct line_search search = {.options = &study->options};
    if (missing_line(&search))
        study_search_trials(study, note_lines, &search);
    const char *missing = missing_line(&search);
    if (missing) {
        struct buffer lines = {0};
        for (size_t i = 0; i < search.seen.count; i++)
            buffer_print(&lines, "%s%s", i ? ", " : "", search.seen.items[i]);
        study_warn(
            study, "%s: no line %s comes on in any trial. %s%s.",
            first_missing(&study->options.cs_lines, &search.seen) ? "--cs-line" : "--us-line",
            missing,
            lines.length ? "These do: " : "For imported traces, give --cs-ms, --us-ms or --trials",
            buffer_text(&lines));
        buffer_free(&lines);
    }
    names_free(&search.seen);
    return !missing;
}
