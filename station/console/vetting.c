/* Has a twin of the station rehearse a session before it opens, and each change typed in it. */
#include <string.h>

#include "recorder/pairs.h"
#include "station/console/setup.h"
#include "station/console/state.h"

static bool make_twin(struct station *station, struct error *error)
{
    script_free(&station->console->script);
    describe_start(station, script_take_detail, &station->console->script);
    struct plan *twin = &station->console->twin;
    *twin = station->plan;
    twin->purpose = PURPOSE_REHEARSAL;
    twin->library = NULL;
    twin->roster = station->roster;
    twin->seed = station->seed;
    twin->script = &station->console->script;
    twin->rehearse = NULL;
    return script_read(&station->console->script, &(struct settings){0}, error);
}

/* A console's operator can STOP a session that has no end of its own. */
static bool heed_verdict(struct station *station, enum verdict verdict, struct error *error)
{
    if (verdict == VERDICT_PASSES)
        return true;
    if (verdict == VERDICT_UNKNOWN)
        notify(station->shared, WARNING "this session could not be rehearsed: %s", error->text);
    else if (verdict == VERDICT_ENDLESS && station->plan.purpose == PURPOSE_CONSOLE)
        notify(station->shared, WARNING "in its rehearsal, %s. STOP will end it.", error->text);
    else if (verdict == VERDICT_FAILS && station->lab->clock.is_virtual)
        notify(station->shared, "A real rig would refuse this protocol. `first check` says why.");
    else if (station->wiring->simulated)
        notify(station->shared, REHEARSAL_WOULD_REFUSE "%s", error->text);
    else {
        error_prefix(error, "%s", REHEARSAL_REFUSES);
        return false;
    }
    return true;
}

bool vet_session(struct station *station, struct error *error)
{
    if (!station->plan.rehearse)
        return true;
    if (!make_twin(station, error))
        return false;
    /* One rehearsal covers all the sessions of an order, and the resumption of a fast one. */
    if (station->order_is_rehearsed || (station->plan.resumes && station->lab->clock.is_virtual))
        return true;
    struct buffer warnings = {0};
    enum verdict verdict =
        station->plan.rehearse(station->lab, &station->console->twin, &warnings, error);
    if (warnings.length > 0)
        station->shared->audience.tell(station->shared->audience.context, warnings.bytes);
    buffer_free(&warnings);
    if (atomic_exchange(&station->shared->interruption, CARRY_ON) != CARRY_ON)
        return FAIL(error, "interrupted. Nothing was started.");
    return station->order_is_rehearsed = heed_verdict(station, verdict, error);
}

/* A fault that the session has without the changes, too, is no reason to refuse them. */
static bool changes_pass(struct console *console, size_t without, struct error *error)
{
    struct buffer *changes = &console->script.changes;
    struct error anyway;
    size_t with = changes->length;
    if (console->rehearse(console->shared->lab, &console->twin, NULL, error) != VERDICT_FAILS)
        return true;
    changes->length = without;
    if (console->rehearse(console->shared->lab, &console->twin, NULL, &anyway) != VERDICT_FAILS ||
        strcmp(anyway.text, error->text) != 0)
        return false;
    changes->length = with;
    return true;
}

/* The names of a session's parameters never change, so this thread may read them. */
void vet_changes(struct console *console, const struct change changes[MOST_PARAMETERS])
{
    struct buffer names = {0};
    size_t without = console->script.changes.length;
    for (size_t i = 0; i < MOST_PARAMETERS; i++) {
        if (!changes[i].due)
            continue;
        const char *name = console->station->parameters.items[i].name;
        char value[PARAMETER_TEXT_SIZE];
        parameter_format(changes[i].value, value);
        pairs_add(&console->script.changes, name, value);
        buffer_print(&names, "%s%s=%s", names.length ? ", " : "", name, value);
    }
    struct error error;
    console->twin.resumes = NULL;
    console->twin.hurried = true;
    bool accepted = !console->rehearse || changes_pass(console, without, &error);
    atomic_store(&console->shared->answer, accepted ? CHANGES_ACCEPTED : CHANGES_REFUSED);
    rig_call(console->shared->rig);
    if (!accepted) {
        error_prefix(&error, "%s is refused, and the session goes on as it was. In a rehearsal:\n",
                     buffer_text(&names));
        complain(console, true, error.text);
    }
    buffer_free(&names);
}
