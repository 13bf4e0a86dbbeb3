/* Takes stock of a rehearsal, and prints it. The warnings are in account_warnings.c. */
#include "console/session/account.h"

#include <inttypes.h>
#include <stdlib.h>

#include "drivers/sound/loudness.h"
#include "support/array.h"
#include "support/duration.h"

static const nanos BETWEEN_BURSTS = 100 * MILLISECOND;

/* ---- Taking stock, on the recorder's thread ---- */

static struct account_line *line_named(const struct account *account, const char *name)
{
    for (size_t i = 0; i < account->line_count; i++)
        if (strcmp(account->lines[i].name, name) == 0)
            return &account->lines[i];
    return NULL;
}

static nanos longer(nanos a, nanos b)
{
    return a > b ? a : b;
}

static void begin_exposure(struct exposure *exposure, nanos time)
{
    if (exposure->count++ == 0 || time - exposure->until >= BETWEEN_BURSTS) {
        exposure->bursts++;
        exposure->burst_since = exposure->until = time;
    }
    exposure->since = time;
}

static void end_exposure(struct exposure *exposure, const struct event *event)
{
    nanos length = event->time - exposure->since;
    exposure->left_on = event->planned == NEVER && length > exposure->longest ? length : 0;
    exposure->time += length;
    exposure->longest = longer(exposure->longest, length);
    exposure->burst_time += event->time - exposure->until;
    exposure->longest_burst = longer(exposure->longest_burst, event->time - exposure->burst_since);
    exposure->until = event->time;
}

static void add_edge(const struct roster *roster, struct account_line *line,
                     const struct event *event)
{
    bool on = line->output ? (event->value != 0) != line->output->safe_on
                           : event->value != line->level->safe;
    for (size_t i = 0; i < roster->count; i++) {
        struct exposure *exposure = &line->subjects[i];
        if (on == exposure->on ||
            (event->subject[0] && strcmp(event->subject, roster->members[i].name) != 0))
            continue;
        exposure->on = on;
        if (on)
            begin_exposure(exposure, event->time);
        else
            end_exposure(exposure, event);
    }
}

static void take_event(void *context, const struct event *event)
{
    struct account *account = context;
    struct account_line *line = line_named(account, event->name);
    account->length = event->time;
    account->reinforcers += strcmp(event->name, "reinforcer") == 0;
    if (strcmp(event->name, "trial") == 0)
        account->last_trial = (int64_t)event->value;
    for (size_t i = 0; i < account->roster.count; i++)
        member_follow(&account->next_day.members[i], event);
    if (line)
        add_edge(&account->roster, line, event);
    else
        incidents_add(&account->incidents, event);
}

static void note_onsets(struct account *account, const struct trial *trial)
{
    struct stimulus stimulus;
    account->had_us |= !isnan(trial->us_ms);
    for (const char *rest = trial->delivered; facts_next_stimulus(&rest, &stimulus);) {
        struct account_line *line = line_named(account, stimulus.line);
        if (!line)
            continue;
        line->without_cs |= stimulus.on_ms >= 0 && isnan(trial->cs_ms);
        line->after_cs |= stimulus.on_ms > trial->cs_ms;
    }
}

/* Counts one of the session's trials, by the record of any subject that had it. */
static struct trial_type *count_trial(struct account *account, const struct trial *trial)
{
    double end_ms = trial_end_ms(trial);
    if (account->type_count > 0)
        spread_add(&account->gaps,
                   trial->origin_ms + trial->signal.first_ms - account->last_end_ms);
    account->last_end_ms = trial->origin_ms + end_ms;
    size_t index = names_add(&account->type_names, trial->type);
    if (index == account->type_count)
        APPEND(account->types, account->type_count)->first =
            (struct specimen){trial->signal.first_ms, end_ms, copy_text(trial->delivered)};
    account->types[index].count++;
    return &account->types[index];
}

static void take_trial(void *account, const struct trial *const trials[MOST_CHAMBERS])
{
    struct trial_type *type = NULL;
    for (size_t chamber = 0; chamber < MOST_CHAMBERS; chamber++) {
        const struct trial *trial = trials[chamber];
        if (!trial || trial->flags & TRIAL_INTERRUPTED)
            continue;
        type = type ? type : count_trial(account, trial);
        type->counts[chamber]++;
        type->varies |= strcmp(type->first.delivered, trial->delivered) != 0;
        if (type->varies || type->count == 1)
            note_onsets(account, trial);
        stimuli_add(&type->stimuli, trial);
    }
}

struct observer account_observer(struct account *account)
{
    return (struct observer){account, take_event, take_trial};
}

static void add_line(struct account *account, const struct connection *at,
                     const struct output_line *output, const struct level *level)
{
    if (at->station == account->station && !line_named(account, at->name))
        *APPEND(account->lines, account->line_count) =
            (struct account_line){.name = at->name, .output = output, .level = level};
}

void account_start(struct account *account, const struct wiring *wiring, size_t station,
                   const struct roster *roster, const struct parameters *parameters)
{
    account_free(account);
    *account = (struct account){.wiring = wiring,
                                .station = station,
                                .roster = *roster,
                                .next_day = *roster,
                                .parameters = *parameters};
    for (size_t i = 0; i < parameters->count; i++)
        account->values[i] = parameter_value(parameters, &parameters->items[i]);
    for (size_t i = 0; i < wiring->output_count; i++)
        add_line(account, &wiring->outputs[i].at, &wiring->outputs[i], NULL);
    for (size_t i = 0; i < wiring->level_count; i++)
        add_line(account, &wiring->levels[i].at, NULL, &wiring->levels[i]);
}

void account_free(struct account *account)
{
    for (size_t i = 0; i < account->type_count; i++) {
        stimuli_free(&account->types[i].stimuli);
        free(account->types[i].first.delivered);
    }
    free(account->types);
    free(account->lines);
    names_free(&account->type_names);
    incidents_free(&account->incidents);
    memset(account, 0, sizeof *account);
}

/* ---- The account ---- */

static void tell_types(const struct account *account, struct buffer *text)
{
    if (account->last_trial > 0)
        buffer_print(text, "Trials: %" PRId64 "\n", account->last_trial);
    for (size_t i = 0; i < account->type_count; i++) {
        buffer_print(text, "  %-12s %5" PRId64 "  ", account->type_names.items[i],
                     account->types[i].count);
        stimuli_tell(&account->types[i].stimuli, text);
        buffer_add_text(text, "\n");
    }
}

static void tell_roles(const struct account *account, struct buffer *text)
{
    const char *before = "Roles: ";
    for (size_t i = 0; i < account->line_count; i++) {
        const struct output_line *output = account->lines[i].output;
        if (!output)
            continue;
        buffer_print(text, "%s%s (%s)", before, output->at.name,
                     output->role == ROLE_CS   ? "CS"
                     : output->role == ROLE_US ? "US"
                     : output->role_declared   ? "neutral"
                                               : "no role");
        before = ", ";
    }
    buffer_add_text(text, before[0] == ',' ? "\n" : "");
}

static void tell_sounds(const struct account *account, struct buffer *text)
{
    const char *before = "Sounds:\n";
    FOR_EACH_SOUND (sound, account->wiring) {
        const struct connection *at = place_of_sound(account->wiring, sound);
        if (at->station != account->station)
            continue;
        buffer_print(text, "%s  %-12s ", before, at->name);
        tell_sound(account->wiring, sound, text);
        buffer_add_text(text, "\n");
        before = "";
    }
}

/* Nothing, for a subject that had every trial. */
static void tell_own_trials(const struct account *account, size_t chamber, struct buffer *text)
{
    int64_t own = 0, all = 0;
    for (size_t i = 0; i < account->type_count; i++) {
        own += account->types[i].counts[chamber];
        all += account->types[i].count;
    }
    if (own == all)
        return;
    buffer_print(text, "; %" PRId64 " trial%s", own, own == 1 ? "" : "s");
    for (size_t i = 0; own > 0 && i < account->type_count; i++)
        buffer_print(text, "%s%" PRId64 " %s%s", i ? ", " : " (", account->types[i].counts[chamber],
                     account->type_names.items[i], i + 1 < account->type_count ? "" : ")");
}

static bool is_used_us(const struct account_line *line)
{
    bool used = false;
    for (size_t i = 0; i < MOST_CHAMBERS; i++)
        used |= line->subjects[i].count > 0;
    return used && line->output && line->output->role == ROLE_US;
}

static void tell_subject(const struct account *account, size_t chamber, struct buffer *text)
{
    const struct member *member = &account->roster.members[chamber];
    buffer_print(text, "  %-12s day %" PRId64, member->name, member->day);
    if (member->group[0])
        buffer_print(text, ", group %s", member->group);
    if (member->stage > 0)
        buffer_print(text, ", stage %" PRId64, member->stage);
    facts_tell(member->levels, ", ", text);
    if (!isnan(member->weight_g))
        buffer_print(text, ", %g g", member->weight_g);
    tell_own_trials(account, chamber, text);
    size_t before = text->length;
    for (size_t i = 0; i < account->line_count; i++) {
        const struct account_line *line = &account->lines[i];
        if (is_used_us(line))
            buffer_print(text, "; %s %" PRId64 " times, %.10g ms in all", line->name,
                         line->subjects[chamber].count, to_ms(line->subjects[chamber].time));
    }
    buffer_add_text(text, text->length > before ? "\n" : "; no shock or other US\n");
}

void account_print(FILE *file, const struct account *account)
{
    struct buffer text = {0};
    tell_types(account, &text);
    if (account->reinforcers > 0)
        buffer_print(&text, "Reinforcers, for a simulated subject: %" PRId64 "\n",
                     account->reinforcers);
    tell_roles(account, &text);
    tell_sounds(account, &text);
    buffer_print(&text, "Length: %s\nSubjects:\n", duration(account->length).text);
    for (size_t chamber = 0; chamber < account->roster.count; chamber++)
        tell_subject(account, chamber, &text);
    incidents_tell(&account->incidents, &text);
    fputs(text.bytes, file);
    buffer_free(&text);
}
