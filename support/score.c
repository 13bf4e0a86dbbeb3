#include "support/score.h"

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

static void add_word(struct buffer *text, size_t start, const char *word)
{
    if (text->length > start)
        buffer_add_text(text, " ");
    buffer_add_text(text, word);
}

void score_add_flags(struct buffer *text, const struct trial *trial, const struct score *score,
                     const struct score_legend *legend)
{
    /* In the order of enum trial_flag. */
    static const char *const names[] = {"late",    "gap",         "clipped",
                                        "cut-off", "interrupted", "restless"};
    size_t start = text->length;
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (trial->flags >> i & 1)
            add_word(text, start, names[i]);
    for (size_t i = 0; i < legend->flag_count; i++)
        if (score->flags >> i & 1)
            add_word(text, start, legend->flags[i]);
}
