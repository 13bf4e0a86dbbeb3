#include "console/session/briefing.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "console/session/rehearsal.h"
#include "recorder/store.h"
#include "support/bundle.h"
#include "support/duration.h"
#include "support/memory.h"

/* ---- The last session ---- */

static bool recall(struct briefing *briefing, bool any_subjects, struct error *error)
{
    struct plan *plan = &briefing->options.plan;
    const struct wiring *wiring = &briefing->lab->wiring;
    const struct course course = {plan->library, briefing->protocol.name,
                                  wiring->simulated || wiring->partly_simulated};
    /* The settings may already point into the precedent. */
    if (briefing->precedent.uuid[0])
        return true;
    return recall_session(&course, wiring, plan->station, &plan->roster, &briefing->precedent,
                          error) ||
           (any_subjects && recall_session(&course, wiring, plan->station, &(struct roster){0},
                                           &briefing->precedent, error));
}

bool use_last_session(struct briefing *briefing, struct error *error)
{
    struct plan *plan = &briefing->options.plan;
    const struct precedent *last = &briefing->precedent;
    if (!recall(briefing, true, error))
        return false;
    struct settings settings = {0};
    for (size_t at = 0; at < last->settings.length; at += strlen(last->settings.bytes + at) + 1)
        if (!settings_add(&settings, last->settings.bytes + at, error))
            return false;
    settings.inherited = settings.count;
    for (size_t i = plan->settings.inherited; i < plan->settings.count; i++)
        if (!settings_add(&settings, plan->settings.items[i], error))
            return false;
    plan->settings = settings;
    plan->continuous |= last->continuous;
    if (plan->roster.count > 0)
        return true;
    plan->roster = last->roster;
    for (size_t i = 0; i < plan->roster.count; i++) {
        plan->roster.members[i].day = plan->day;
        plan->roster.members[i].weight_g = NAN;
        plan->roster.members[i].stage = plan->stage;
        plan->roster.members[i].days_met = 0;
        plan->roster.members[i].particulars.age[0] = '\0';
    }
    return true;
}

/* How long a plan's session lasts in a rehearsal, or NEVER if that fails. */
static nanos rehearsed_length(const struct briefing *briefing, const struct plan *plan)
{
    struct error ignored;
    struct rehearsal *rehearsal = rehearsal_open(briefing->lab);
    rehearsal->quiet = true;
    bool ok = rehearsal_load(rehearsal, &briefing->protocol, plan, &ignored) &&
              rehearsal_run(rehearsal, &briefing->protocol, &ignored);
    nanos length = ok ? rehearsal->account.length : NEVER;
    rehearsal_close(rehearsal);
    return length;
}

/* A protocol without trials that heeds neither EARNED nor ELAPSED would give all again. */
static bool takes_up_the_thread(const struct briefing *briefing, struct error *error)
{
    const struct precedent *last = &briefing->precedent;
    const struct wiring *wiring = &briefing->lab->wiring;
    bool gave = last->reinforcers > 0;
    for (size_t line = 0; line < wiring->output_count; line++)
        gave |= last->doses[line].times > 0 &&
                (wiring->outputs[line].role == ROLE_US || wiring->outputs[line].longest_on > 0);
    if (last->trials > 0 || !gave)
        return true;
    struct plan afresh = briefing->options.plan;
    afresh.resumes = NULL;
    nanos length = rehearsed_length(briefing, &briefing->options.plan);
    if (length == NEVER || length != rehearsed_length(briefing, &afresh))
        return true;
    return FAIL(error,
                "%s would start again from its beginning, and give again what the subject has "
                "had. It has no stored trials, and counts neither EARNED nor ELAPSED. Add --force "
                "to do so all the same.",
                briefing->protocol.name);
}

/* A bundled simulator changes with FIRST's version, and no animal is wired to it. */
static bool has_same_rig(const struct lab *lab, const struct precedent *last, struct error *error)
{
    const char *name = lab->wiring.source;
    bool is_bundled = false;
    for (const struct bundled_file *file = bundled_files; file->name; file++)
        is_bundled |= strcmp(file->name, name) == 0;
    is_bundled &=
        lab->wiring.simulated && strcmp(name, last->rig_name) == 0 && access(name, F_OK) != 0;
    return is_bundled || is_unchanged(lab->wiring.source, buffer_text(&last->rig),
                                      buffer_text(&lab->source), error);
}

bool resume_last_session(struct briefing *briefing, struct error *error)
{
    struct plan *plan = &briefing->options.plan;
    if (!recall(briefing, false, error) || !use_last_session(briefing, error))
        return false;
    if (briefing->precedent.finished)
        return FAIL(error, "%s: the last session of %s finished, so there is none to resume",
                    plan->library, briefing->protocol.name);
    if (briefing->precedent.running)
        return FAIL(error, "%s: the last session of %s is still running, so it cannot be resumed",
                    plan->library, briefing->protocol.name);
    char rescue[PATH_MAX];
    if (find_rescue_file(plan->library, briefing->precedent.uuid, rescue))
        return FAIL(error,
                    "%s: more of its last session is in %s. Add that with `first merge` before "
                    "you resume.",
                    plan->library, rescue);
    plan->roster = briefing->precedent.roster;
    plan->seed = briefing->precedent.seed;
    plan->resumes = &briefing->precedent;
    if (!plan->forced && (!has_same_rig(briefing->lab, plan->resumes, error) ||
                          !takes_up_the_thread(briefing, error)))
        return false;
    if (plan->resumes->typed.length > 0)
        fprintf(stderr,
                "These lines were typed in it. Their parameters, drops and sampling period are "
                "kept, and nothing else:\n%s",
                plan->resumes->typed.bytes);
    return true;
}

void briefing_free(struct briefing *briefing)
{
    lab_close(briefing->lab);
    precedent_free(&briefing->precedent);
    for (size_t i = 0; i < briefing->answer_count; i++)
        free(briefing->answers[i]);
}

/* ---- The rehearsal ---- */

static void show_plan(const struct briefing *briefing, const struct rehearsal *rehearsal)
{
    const struct plan *plan = &briefing->options.plan;
    fprintf(stderr, "\n%s on %s%s, into %s\n", briefing->protocol.name,
            briefing->lab->wiring.source, briefing->lab->wiring.simulated ? " (simulated)" : "",
            plan->library);
    print_parameters(stderr, &rehearsal->account.parameters, rehearsal->account.values);
    if (plan->resumes && plan->resumes->trials > 0)
        fprintf(stderr, "Resuming after trial %" PRId64 ".\n", plan->resumes->trials);
    else if (plan->resumes)
        fprintf(stderr, "Resuming at %s, after %" PRId64 " reinforcers.\n",
                duration(plan->resumes->elapsed).text, plan->resumes->reinforcers);
    account_print(stderr, &rehearsal->account);
}

static bool rehearse(struct briefing *briefing, struct display *display, bool show,
                     struct error *error)
{
    struct rehearsal *rehearsal = rehearsal_open(briefing->lab);
    bool ok = rehearsal_load(rehearsal, &briefing->protocol, &briefing->options.plan, error);
    if (ok && rehearsal_run(rehearsal, &briefing->protocol, error)) {
        display->expected_trials = rehearsal->account.last_trial;
        display->expected_length = rehearsal->account.length;
    } else if (ok && briefing->lab->wiring.simulated) {
        fprintf(stderr, REHEARSAL_WOULD_REFUSE "%s\n", error->text);
    } else if (ok) {
        error_prefix(error, "%s", REHEARSAL_REFUSES);
        ok = false;
    }
    if (ok && show)
        show_plan(briefing, rehearsal);
    rehearsal_close(rehearsal);
    return ok;
}

/* ---- The operator ---- */

static char *ask(struct briefing *briefing, struct terminal *terminal, const char *question)
{
    if (briefing->answer_count == COUNT_OF(briefing->answers) ||
        !keyboard_read_line(&terminal->keyboard, question))
        return NULL;
    const char *line = buffer_text(&terminal->keyboard.line);
    char *answer = copy_text(line + strspn(line, " "));
    for (size_t length = strlen(answer); length > 0 && answer[length - 1] == ' ';)
        answer[--length] = '\0';
    return briefing->answers[briefing->answer_count++] = answer;
}

static const char *after_word(const char *answer, const char *word)
{
    size_t length = strlen(word);
    return strncasecmp(answer, word, length) == 0 && answer[length] == ' ' ? answer + length + 1
                                                                           : NULL;
}

static bool name_subjects(struct session_options *options, const char *names, struct error *error)
{
    options->groups = options->weights = NULL;
    return roster_read_names(&options->plan.roster, names, ",", error);
}

static const char *without_blanks(char *text)
{
    char *to = text;
    for (const char *from = text; (*to = *from); from++)
        to += *from != ' ';
    return text;
}

static bool amend(struct briefing *briefing, char *answer, struct error *error)
{
    struct session_options *options = &briefing->options;
    const char *list;
    if (strcasecmp(answer, "last") == 0)
        return use_last_session(briefing, error);
    if ((list = after_word(answer, "subjects")) && !options->plan.resumes)
        return name_subjects(options, list, error) && finish_session_options(options, error);
    if ((list = after_word(answer, "weights")))
        options->weights = list;
    else if ((list = after_word(answer, "groups")))
        options->groups = list;
    else if (strchr(answer, '='))
        return settings_add(&options->plan.settings, without_blanks(answer), error);
    else
        return FAIL(error, "Answer y or n, or change something.");
    return finish_session_options(options, error);
}

static bool is_one_of(const char *answer, const char *word)
{
    return answer[0] && strncasecmp(answer, word, strlen(answer)) == 0;
}

/* Real animals have names, and their weights belong in the record. */
static bool ask_for_subjects(struct briefing *briefing, struct terminal *terminal)
{
    struct session_options *options = &briefing->options;
    struct error error;
    while (options->plan.roster.count == 0) {
        const char *names = ask(briefing, terminal, "Subjects, chamber by chamber, with commas: ");
        if (!names)
            return false;
        if (!name_subjects(options, names, &error)) {
            fprintf(stderr, "%s\n", error.text);
            options->plan.roster.count = 0;
        }
    }
    while (!options->weights && !options->plan.resumes) {
        options->weights = ask(briefing, terminal, "Their weights in grams, or just Enter: ");
        if (!options->weights)
            return false;
        bool none = !options->weights[0];
        if (none || !finish_session_options(options, &error))
            options->weights = NULL;
        if (none)
            break;
        if (!options->weights)
            fputs("That is not a number of grams for each subject.\n", stderr);
    }
    return finish_session_options(options, &error);
}

bool brief(struct briefing *briefing, struct terminal *terminal, bool asking, struct error *error)
{
    if (asking && !briefing->lab->wiring.simulated && !ask_for_subjects(briefing, terminal))
        return FAIL(error, "Nothing was started.");
    if (!rehearse(briefing, &terminal->display, asking, error))
        return false;
    briefing->options.plan.rehearsed = true;
    while (asking) {
        fputs("To change something: NAME=VALUE, subjects A,B, weights 2100,2250, groups G,H, or\n"
              "last for the last session's parameters.\n",
              stderr);
        char *answer = ask(briefing, terminal, "Start? [y/n] ");
        if (!answer || is_one_of(answer, "no"))
            return FAIL(error, "Nothing was started.");
        if (!answer[0] || is_one_of(answer, "yes"))
            break;
        const struct session_options before = briefing->options;
        if (!amend(briefing, answer, error) ||
            !rehearse(briefing, &terminal->display, true, error)) {
            fprintf(stderr, "%s\n", error->text);
            briefing->options = before;
        }
    }
    return true;
}
