/* Has a twin of the station rehearse a session before it opens, and each change typed in it. */
#include <string.h>

#include "recorder/pairs.h"
#include "words/station/state.h"

static bool make_twin(struct station *station, struct error *error)
{
    script_free(&station->script);
    describe_start(station, script_take_detail, &station->script);
    struct plan *twin = &station->twin;
    *twin = station->plan;
    twin->purpose = PURPOSE_REHEARSAL;
    twin->library = NULL;
    twin->roster = station->roster;
    twin->seed = station->seed;
    twin->script = &station->script;
    twin->rehearse = NULL;
    return script_read(&station->script, &(struct settings){0}, error);
}

/* A console's operator can STOP a session that has no end of its own. */
static bool heed_verdict(struct station *station, enum verdict verdict, struct error *error)
{
    if (verdict == VERDICT_PASSES)
        return true;
    if (verdict == VERDICT_UNKNOWN)
        notify(station, WARNING "this session could not be rehearsed: %s", error->text);
    else if (verdict == VERDICT_ENDLESS && station->plan.purpose == PURPOSE_CONSOLE)
        notify(station, WARNING "in its rehearsal, %s. STOP will end it.", error->text);
    else if (verdict == VERDICT_FAILS && station->lab->clock.is_virtual)
        notify(station, "A real rig would refuse this protocol. `first check` says why.");
    else if (station->wiring->simulated)
        notify(station, REHEARSAL_WOULD_REFUSE "%s", error->text);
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
    /* One rehearsal covers all the sessions of an order. */
    if (station->order_is_rehearsed)
        return true;
    struct buffer warnings = {0};
    enum verdict verdict = station->plan.rehearse(station->lab, &station->twin, &warnings, error);
    if (warnings.length > 0)
        station->audience.tell(station->audience.context, warnings.bytes);
    buffer_free(&warnings);
    if (atomic_exchange(&station->interruption, CARRY_ON) != CARRY_ON)
        return FAIL(error, "interrupted. Nothing was started.");
    return station->order_is_rehearsed = heed_verdict(station, verdict, error);
}

/* A fault that the session has without the changes, too, is no reason to refuse them. */
static bool changes_pass(struct station *station, size_t without, struct error *error)
{
    struct buffer *changes = &station->script.changes;
    struct error anyway;
    size_t with = changes->length;
    if (station->plan.rehearse(station->lab, &station->twin, NULL, error) != VERDICT_FAILS)
        return true;
    changes->length = without;
    if (station->plan.rehearse(station->lab, &station->twin, NULL, &anyway) != VERDICT_FAILS ||
        strcmp(anyway.text, error->text) != 0)
        return false;
    changes->length = with;
    return true;
}

/* The names of a session's parameters never change, so this thread may read them. */
void vet_changes(struct station *station, const struct change changes[MOST_PARAMETERS])
{
    struct buffer names = {0};
    size_t without = station->script.changes.length;
    for (size_t i = 0; i < MOST_PARAMETERS; i++) {
        if (!changes[i].due)
            continue;
        char value[PARAMETER_TEXT_SIZE];
        parameter_format(changes[i].value, value);
        pairs_add(&station->script.changes, station->parameters.items[i].name, value);
        buffer_print(&names, "%s%s=%s", names.length ? ", " : "", station->parameters.items[i].name,
                     value);
    }
    struct error error;
    station->twin.resumes = NULL;
    station->twin.hurried = true;
    bool accepted = !station->plan.rehearse || changes_pass(station, without, &error);
    atomic_store(&station->answer, accepted ? CHANGES_ACCEPTED : CHANGES_REFUSED);
    rig_call(station->rig);
    if (!accepted) {
        error_prefix(&error, "%s is refused, and the session goes on as it was. In a rehearsal:\n",
                     buffer_text(&names));
        station->tally.typed_errors++;
        station->audience.complain(station->audience.context, error.text);
    }
    buffer_free(&names);
}
