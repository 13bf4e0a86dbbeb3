#include "study/report/stimulus_prose.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "support/array.h"

/* What one clause tells: one stimulus, or all of a line's in a trial. */
struct clause {
    const struct line_use *use;
    const struct timings *first;
    bool is_train, is_told;
};

struct narration {
    const struct stimuli *stimuli;
    struct clause *clauses;
    size_t count;
    const struct clause *anchor; /* what began at zero in every trial, or NULL */
    struct buffer anchor_name, *text;
    bool has_alternatives;
};

static bool is_regular(const struct line_use *use)
{
    return use->shape == SHAPE_SPAN && use->times.low > 2 &&
           use->period.high - use->period.low <= 2;
}

static bool is_setting(const struct clause *clause)
{
    return clause->use->shape == SHAPE_SETTING || clause->use->shape == SHAPE_STANDING_SETTING;
}

static bool begins_at_zero(const struct clause *clause)
{
    return !clause->is_train && !is_setting(clause) && clause->first->on.distinct == 1 &&
           clause->first->on.low == 0;
}

/* What begins at zero comes first, since the rest is timed from it. Levels come last. */
static int compare_clauses(const void *a, const void *b)
{
    const struct clause *x = a, *y = b;
    int by_kind =
        ORDER(begins_at_zero(y), begins_at_zero(x)) ?: ORDER(is_setting(x), is_setting(y));
    int by_time = ORDER(x->first->on.low, y->first->on.low)
                      ?: ORDER(y->first->length.high, x->first->length.high);
    return by_kind ?: by_time ?: strcmp(x->use->line, y->use->line);
}

static void list_clauses(struct narration *story)
{
    const struct stimuli *stimuli = story->stimuli;
    for (const struct line_use *use = stimuli->uses; use < stimuli->uses + stimuli->count; use++) {
        bool is_train =
            is_regular(use) || use->times.distinct > 1 || use->times.high > MOST_TOLD_SINGLY;
        for (size_t n = 0; n < (is_train ? 1 : (size_t)use->times.high); n++)
            *APPEND(story->clauses, story->count) =
                (struct clause){use, &use->nth[n], is_train, false};
    }
    if (story->count > 0)
        qsort(story->clauses, story->count, sizeof *story->clauses, compare_clauses);
}

static bool is_alternative(const struct clause *a, const struct clause *b)
{
    return begins_at_zero(b) && a->use->shape == b->use->shape &&
           a->first->length.low == b->first->length.low &&
           a->first->length.high == b->first->length.high;
}

/* Lines that took one another's place, as a counterbalanced CS does, become "tone or noise". */
static void find_anchor(struct narration *story)
{
    int64_t trials = story->stimuli->trials;
    for (struct clause *first = story->clauses;
         !story->anchor && first < story->clauses + story->count && begins_at_zero(first);
         first++) {
        struct clause *end = first;
        int64_t covered = 0;
        while (covered < trials && end < story->clauses + story->count &&
               is_alternative(first, end))
            covered += end++->use->times.count;
        if (covered != trials)
            continue;
        story->anchor = first;
        story->has_alternatives = end > first + 1;
        for (struct clause *each = first; each < end; each++) {
            each->is_told = each > first;
            buffer_print(&story->anchor_name, "%s%s",
                         each == first    ? ""
                         : each + 1 < end ? ", "
                                          : " or ",
                         each->use->line);
        }
    }
}

/* Eight, eleven and eighteen begin with a vowel, and so do their thousands. */
static const char *article_of(const char *word)
{
    size_t digits = strspn(word, "0123456789");
    bool vowel =
        digits > 0 ? word[0] == '8' || (digits % 3 == 2 && word[0] == '1' && strchr("18", word[1]))
                   : strchr("aeioAEIO", word[0]) != NULL;
    return vowel ? "an" : "a";
}

/* One can give "a tone", but only "a water pulse". */
static bool is_stimulus_noun(const char *name)
{
    static const char *const nouns[] = {"tone",  "light", "noise", "shock", "puff",
                                        "click", "odor",  "odour", "pulse", "flash",
                                        "cue",   "sound", "stim"};
    for (size_t i = 0; i < COUNT_OF(nouns); i++)
        if (strcasestr(name, nouns[i]))
            return true;
    return strcasecmp(name, "CS") == 0 || strcasecmp(name, "US") == 0;
}

static void tell_noun(struct buffer *text, const char *name, const struct spread *length)
{
    char size[40] = "";
    if (length->distinct == 1) {
        bool in_seconds = length->low >= 2000 && fmod(length->low, 500) == 0;
        snprintf(size, sizeof size, in_seconds ? "%.15g-s " : "%.15g-ms ",
                 length->low / (in_seconds ? 1000 : 1));
    }
    buffer_print(text, "%s %s%s%s", article_of(size[0] ? size : name), size, name,
                 is_stimulus_noun(name) ? "" : " pulse");
    if (length->distinct > 1)
        spread_tell(text, " of ", length, " ms");
}

static struct spread negated(const struct spread *spread)
{
    struct spread result = *spread;
    result.low = -spread->high;
    result.high = -spread->low;
    for (size_t i = 0; spread->distinct <= SPREAD_FEW && i < spread->distinct; i++)
        result.few[i] = -spread->few[spread->distinct - 1 - i];
    return result;
}

static void tell_time(const struct narration *story, const struct spread *time)
{
    const struct spread early = negated(time);
    bool before = time->high < 0;
    if (time->low == 0 && time->high == 0)
        buffer_add_text(story->text, " at ");
    else
        spread_tell(story->text, " ", before ? &early : time,
                    before ? " ms before " : " ms after ");
    if (story->has_alternatives)
        buffer_add_text(story->text, "the onset of that stimulus");
    else if (story->anchor)
        buffer_print(story->text, "%s onset", story->anchor_name.bytes);
    else
        buffer_add_text(story->text, "the trial's zero");
}

static void tell_setting(const struct narration *story, const struct clause *clause)
{
    const struct line_use *use = clause->use;
    const struct timings *timings = clause->is_train ? &use->all : clause->first;
    bool has_amounts = timings->amount.count >= timings->volts.count;
    buffer_print(story->text, "the %s was ", use->line);
    spread_tell(story->text, use->shape == SHAPE_SETTING ? "set to " : "",
                has_amounts ? &timings->amount : &timings->volts, " ");
    buffer_add_text(story->text, has_amounts ? use->units : "V");
    if (timings->on.high > 0)
        tell_time(story, &timings->on);
}

static void tell_train(const struct narration *story, const struct clause *clause)
{
    const struct line_use *use = clause->use;
    if (is_regular(use)) {
        spread_tell_range(story->text, "a train of ", &use->times, 9, " ");
        buffer_print(story->text, "%s pulses", use->line);
        spread_tell(story->text, " of ", &use->all.length, " ms");
        buffer_print(story->text, " at %.3g Hz began",
                     1000 * (double)use->period.count / use->period.sum);
    } else {
        buffer_print(story->text, "the %s came on", use->line);
        spread_tell_range(story->text, " ", &use->times, 9, " times");
        spread_tell(story->text, " for ", &use->all.length, " ms");
        buffer_add_text(story->text, ", first");
    }
    tell_time(story, &clause->first->on);
}

static bool ends_with_anchor(const struct narration *story, const struct timings *timings)
{
    const struct spread *end = story->anchor ? &story->anchor->first->off : NULL;
    return end && end->distinct == 1 && timings->off.distinct == 1 && end->low == timings->off.low;
}

static void tell_clause(const struct narration *story, const struct clause *clause)
{
    struct buffer *text = story->text;
    const struct line_use *use = clause->use;
    if (is_setting(clause)) {
        tell_setting(story, clause);
    } else if (use->shape == SHAPE_THROUGHOUT) {
        buffer_print(text, "the %s was on throughout", use->line);
    } else if (use->shape == SHAPE_ALREADY_ON) {
        buffer_print(text, "the %s was already on, and ended", use->line);
        tell_time(story, &clause->first->off);
    } else if (clause->is_train) {
        tell_train(story, clause);
    } else if (clause == story->anchor) {
        tell_noun(text, buffer_text(&story->anchor_name), &clause->first->length);
        buffer_add_text(text, " was presented");
    } else {
        tell_noun(text, use->line, &clause->first->length);
        buffer_add_text(text, " began");
        tell_time(story, &clause->first->on);
        if (ends_with_anchor(story, clause->first))
            buffer_add_text(text, " and ended with it");
    }
    if (use->shape == SHAPE_STILL_ON)
        buffer_add_text(text, " and stayed on past the trial's end");
}

static bool is_in_all(const struct narration *story, const struct clause *clause)
{
    return clause == story->anchor || clause->use->times.count == story->stimuli->trials;
}

/* Tells the clauses of the same trials as `like`, or for NULL those of all trials. Counts them. */
static size_t tell_together(const struct narration *story, const struct line_use *like)
{
    struct clause **chosen = NULL;
    size_t count = 0;
    for (struct clause *each = story->clauses; each < story->clauses + story->count; each++)
        if (!each->is_told && (like ? each->use->company == like->company : is_in_all(story, each)))
            *APPEND(chosen, count) = each;
    for (size_t i = 0; i < count; i++) {
        buffer_add_text(story->text, i == 0 ? "" : i + 1 < count ? ", " : ", and ");
        tell_clause(story, chosen[i]);
        chosen[i]->is_told = true;
    }
    free(chosen);
    return count;
}

void stimuli_narrate(const struct stimuli *stimuli, struct buffer *text)
{
    struct narration story = {.stimuli = stimuli, .text = text};
    list_clauses(&story);
    find_anchor(&story);
    size_t common = tell_together(&story, NULL), end = text->length;
    if (common == 0)
        buffer_add_text(text, story.count > 0 ? "the stimuli varied" : "no stimulus was given");
    for (const struct clause *each = story.clauses; each < story.clauses + story.count; each++) {
        if (each->is_told)
            continue;
        tell_share(text, ". On ", each->use->times.count, stimuli->trials);
        buffer_add_text(text, ", ");
        tell_together(&story, each->use);
    }
    if (common == 1 && text->length == end && story.anchor &&
        story.anchor->use->shape != SHAPE_STILL_ON)
        buffer_add_text(text, " alone");
    free(story.clauses);
    buffer_free(&story.anchor_name);
}
