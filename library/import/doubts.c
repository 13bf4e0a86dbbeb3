#include "library/import/doubts.h"

#include <ctype.h>
#include <string.h>

#include "support/score.h"
#include "support/spelling.h"

/* Whether the type is one of some, whatever its letter case and spacing. */
static bool is_among(const char *type, const char *some)
{
    char name[32] = " ";
    size_t length = 1;
    for (; *type && length + 2 < sizeof name; type++)
        if (isalpha((unsigned char)*type) || (!type[1] && strchr("+-", *type)))
            name[length++] = (char)tolower((unsigned char)*type);
    name[length] = ' ';
    return strstr(some, name);
}

static bool is_outside(const struct trial *trial, double time_ms)
{
    return time_ms <= trial->signal.first_ms || time_ms >= signal_end_ms(&trial->signal);
}

PRINTF_LIKE(3)
static enum doubt word_doubt(enum doubt doubt, struct error *words, const char *format, ...)
{
    PRINT_ARGUMENTS(words->text, format);
    return doubt;
}

/* Sets what is to be said, unless it returns DOUBTS. */
static enum doubt question_onsets(const struct description *said, const struct trial *trial,
                                  struct error *words)
{
    double cs = trial->cs_ms, us = trial->us_ms, first = trial->signal.first_ms,
           last = signal_end_ms(&trial->signal);
    bool is_whole = trial->signal.count > 0 && !(trial->flags & TRIAL_TRUNCATED);
    if (is_whole && is_outside(trial, trial_zero_ms(trial)))
        return word_doubt(ZERO_OUTSIDE, words,
                          "runs from %g to %g ms, and its first stimulus is at %g ms. Check "
                          "--cs-ms, --first-ms or the trials table.",
                          first, last, trial_zero_ms(trial));
    if (is_whole && is_outside(trial, us))
        return word_doubt(US_OUTSIDE, words, "runs from %g to %g ms, but its US is at %g ms.",
                          first, last, us);
    if (!isnan(us) &&
        is_among(trial->type, " probe csalone csonly cs cs- csminus extinction omission "))
        return word_doubt(US_ON_PROBE, words,
                          "has the type %s, but a US at %g ms. For no US, the trials table needs "
                          "an empty cell under us_onset_ms.",
                          trial->type, us);
    if (!isnan(cs) && is_among(trial->type, " usalone usonly us "))
        return word_doubt(CS_ON_US_ALONE, words,
                          "has the type %s, but a CS at %g ms. For no CS, the trials table needs "
                          "an empty cell under cs_onset_ms.",
                          trial->type, cs);
    if (fabs(us - cs) < 10)
        return word_doubt(
            US_TOO_SOON, words,
            "has its US %g ms after its CS. Are the onsets in seconds, or does 0 stand for none?",
            us - cs);
    if (isnan(us) && said->given[FIELD_US] && is_among(trial->type, " paired csus "))
        return word_doubt(US_MISSING, words, "has the type %s, but no US.", trial->type);
    return DOUBTS;
}

static void raise_doubt(struct doubts *doubts, enum doubt doubt, const struct description *said,
                        const struct trial *trial, const char *words)
{
    if (doubt < DOUBTS && doubts->counts[doubt]++ == 0)
        error_set(&doubts->first[doubt], "%s%s%.0zu: trial \"%.60s\" %s",
                  said->path ?: doubts->import->path, said->line ? ":" : "", said->line,
                  trial->label, words);
}

void doubts_consider(struct doubts *doubts, const struct description *said,
                     const struct trial *trial)
{
    struct error words;
    doubts->lacks_us |= !said->given[FIELD_US] && isnan(doubts->import->options->us_ms);
    names_add(&doubts->types, trial->type);
    raise_doubt(doubts, question_onsets(said, trial, &words), said, trial, words.text);
    if (trial->flags & TRIAL_TRUNCATED)
        raise_doubt(doubts, TRUNCATED, said, trial,
                    trial->signal.count > 0
                        ? "is cut short by an end of the recording. It has the flag truncated."
                        : "lies outside the recording, and has no samples. Are its onsets on the "
                          "recording's axis, and in the right unit?");
    if (trial->flags & TRIAL_UNEVEN)
        raise_doubt(doubts, UNEVEN, said, trial,
                    "has uneven times. Its samples keep them, and are joined by straight lines for "
                    "scoring. --resample HZ makes them even.");
}

void doubts_finish(struct doubts *doubts)
{
    const struct import *import = doubts->import;
    const char *twins[2];
    if (doubts->lacks_us)
        import_note(import,
                    "no US onset was given, so any response counts as a CR. Give --us-ms, %s.",
                    cuts_trials(import->options) ? "or --us-mark"
                                                 : "or --trials with a column us_onset_ms");
    for (enum doubt doubt = 0; doubt < DOUBTS; doubt++) {
        size_t count = doubts->counts[doubt];
        if (count > 1)
            buffer_print(import->notes, "Warning: %s The same goes for %zu more.\n",
                         doubts->first[doubt].text, count - 1);
        else if (count == 1)
            buffer_print(import->notes, "Warning: %s\n", doubts->first[doubt].text);
    }
    if (find_twin_names(&doubts->types, twins))
        import_note(import,
                    "the types \"%s\" and \"%s\" are spelled differently, and so are kept apart.",
                    twins[0], twins[1]);
    names_free(&doubts->types);
}
