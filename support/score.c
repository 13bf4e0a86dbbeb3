#include "support/score.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

const char *const standard_measure_names[STANDARD_MEASURES] = {
    "cr",           "cr_latency_ms", "cr_amplitude",  "cr_peak_ms", "cr_area",    "ur_latency_ms",
    "ur_amplitude", "ur_peak_ms",    "max_amplitude", "max_ms",     "total_area", "baseline",
    "baseline_rms",
};

const char *score_status_name(enum score_status status)
{
    static const char *const names[SCORE_STATUSES] = {"ok",           "no-response", "no-baseline",
                                                      "bad-baseline", "excluded",    "no-signal"};
    return names[status];
}

/* In the order of enum trial_flag. */
static const char *const flag_names[] = {"late",        "gap",      "clipped",   "cut-off",
                                         "interrupted", "restless", "truncated", "uneven",
                                         "underrun",    "distorted"};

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

static bool trial_has_flag(const struct trial *trial, const char *name)
{
    for (size_t i = 0; i < COUNT_OF(flag_names); i++)
        if (trial->flags >> i & 1 && strcmp(flag_names[i], name) == 0)
            return true;
    return false;
}

const char *score_flag_names(const struct trial *trial, const struct score *score,
                             const struct score_legend *legend, struct buffer *text)
{
    trial_flag_names(trial, text);
    for (size_t i = 0; i < legend->flag_count; i++)
        if (score->flags >> i & 1 && !trial_has_flag(trial, legend->flags[i]))
            add_word(text, legend->flags[i]);
    if (score->flags & SCORE_CORRECTED)
        add_word(text, "corrected");
    return buffer_text(text);
}

bool column_spell(const char *name, size_t length, char hyphen, char column[COLUMN_NAME_SIZE],
                  struct error *error)
{
    for (size_t i = 0; i < length; i++) {
        unsigned char letter = (unsigned char)name[i];
        if (i == COLUMN_NAME_SIZE - 1 ||
            !(isalpha(letter) || (i > 0 && (isdigit(letter) || strchr("-_.", letter)))))
            return FAIL(error,
                        "%.*s cannot name a column. Use up to %d letters, digits and hyphens.",
                        (int)length, name, COLUMN_NAME_SIZE - 1);
        column[i] = (char)(letter == '-' ? hyphen : tolower(letter));
    }
    column[length] = '\0';
    return true;
}

bool column_is_fixed(const char *column)
{
    char spaced[COLUMN_NAME_SIZE + 2];
    snprintf(spaced, sizeof spaced, " %s ", column);
    return strstr(" library session date day subject group trial label type block simulated cs_ms "
                  "us_ms status cr units rule late_ms flags trials scored excluded no_baseline "
                  "bad_baseline no_response flagged crs cr_percent cr_amplitude_of_crs "
                  "cr_peak_ms_of_crs cr_area_of_crs ",
                  spaced);
}

bool column_is_standard_measure(const char *column)
{
    for (size_t i = 0; i < STANDARD_MEASURES; i++)
        if (strcmp(standard_measure_names[i], column) == 0)
            return true;
    return false;
}

static int column_letter(char letter)
{
    return letter == '-' ? '_' : tolower((unsigned char)letter);
}

bool same_column(const char *a, const char *b)
{
    for (; *a && column_letter(*a) == column_letter(*b); a++)
        b++;
    return !*a && !*b;
}
