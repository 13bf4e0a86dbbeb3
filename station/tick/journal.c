#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "station/tick/journal.h"

void log_event(struct station *station, nanos planned, int chamber, const char *name, double value,
               struct span text)
{
    if (!station->session.open)
        return;
    struct event_record event;
    size_t length = MIN(text.length, sizeof event.text - 1);
    memset(&event, 0, offsetof(struct event_record, text));
    event.time = planned == station->session.origin ? planned : rig_now(station->rig);
    event.planned = planned;
    event.chamber = chamber;
    event.value = length > 0 ? NAN : value;
    memcpy(event.name, name, strnlen(name, sizeof event.name - 1));
    memcpy(event.text, text.start, length);
    event.text[length] = '\0';
    rig_record(station->rig, RECORD_EVENT, &event, offsetof(struct event_record, text) + length + 1,
               false);
}

void log_value(struct station *station, nanos planned, const char *name, double value)
{
    log_event(station, planned, ALL_CHAMBERS, name, value, span_of(""));
}

void log_text(struct station *station, const char *name, const char *text)
{
    log_event(station, NEVER, ALL_CHAMBERS, name, NAN, (struct span){text, strcspn(text, "\n")});
}

void log_cue(struct station *station, enum cue_kind kind, nanos time, const char *argument)
{
    if (!station->session.open)
        return;
    char line[LONGEST_LIVE_LINE + 64];
    snprintf(line, sizeof line, "%c %" PRId64 " %s", kind, time - station->session.origin,
             argument);
    rig_record(station->rig, RECORD_JOURNAL, line, strcspn(line, "\n"), false);
}

double reading(struct job *job, double value)
{
    struct station *station = job->station;
    if (!station->session.open)
        return value;
    if (!station->plan.playback)
        rig_record(station->rig, RECORD_READING, &value, sizeof value, false);
    else if (!playback_reading(station->plan.playback, &value))
        task_fail(job->task, "the replay reads the rig more often than the session did");
    return value;
}

cell whole_reading(struct job *job, cell value)
{
    double kept = reading(job, (double)value);
    return fabs(kept) <= 0x1p53 ? (cell)kept : 0;
}
