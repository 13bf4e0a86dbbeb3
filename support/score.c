#include "support/score.h"

#include <string.h>

const char *const standard_measure_names[STANDARD_MEASURES] = {
    "cr",           "cr_latency_ms", "cr_amplitude",  "cr_peak_ms", "cr_area",    "ur_latency_ms",
    "ur_amplitude", "ur_peak_ms",    "max_amplitude", "max_ms",     "total_area", "baseline",
    "baseline_rms",
};

const char *score_status_name(enum score_status status)
{
    static const char *const names[SCORE_STATUSES] = {"ok", "no-response", "no-baseline",
                                                      "bad-baseline", "excluded"};
    return names[status];
}

/* In the order of enum trial_flag. */
static const char *const flag_names[] = {"late",    "gap",         "clipped",
                                         "cut-off", "interrupted", "restless"};

static void add_word(struct buffer *text, const char *word)
{
    if (text->length > 0)
        buffer_add_text(text, " ");
    buffer_add_text(text, word);
}

const char *trial_flag_names(const struct trial *trial, struct buffer *text)
{
    buffer_clear(text);
    for (size_t i = 0; trial->flags && i < COUNT_OF(flag_names); i++)
        if (trial->flags >> i & 1)
            add_word(text, flag_names[i]);
    return buffer_text(text);
}

uint32_t trial_flags_named(const char *text)
{
    uint32_t flags = 0;
    for (size_t i = 0; i < COUNT_OF(flag_names); i++)
        flags |= strstr(text, flag_names[i]) ? 1U << i : 0;
    return flags;
}

const char *score_flag_names(const struct trial *trial, const struct score *score,
                             const struct score_legend *legend, struct buffer *text)
{
    trial_flag_names(trial, text);
    for (size_t i = 0; i < legend->flag_count; i++)
        if (score->flags >> i & 1)
            add_word(text, legend->flags[i]);
    return buffer_text(text);
}
