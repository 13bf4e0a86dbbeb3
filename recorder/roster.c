#include "recorder/roster.h"

#include <ctype.h>
#include <math.h>
#include <string.h>
#include <strings.h>

#include "support/text.h"

bool roster_has(const struct roster *roster, const char *name)
{
    for (size_t i = 0; i < roster->count; i++)
        if (strcasecmp(roster->members[i].name, name) == 0)
            return true;
    return false;
}

static bool add_name(struct roster *roster, const char *name, size_t length, struct error *error)
{
    while (length > 0 && name[length - 1] == ' ')
        length--;
    if (roster->count == MOST_CHAMBERS)
        return FAIL(error, "a station has channels for at most %d subjects", MOST_CHAMBERS);
    if (length == 0 || length >= SUBJECT_NAME_SIZE)
        return FAIL(error, "a subject's name has 1 to %d letters", SUBJECT_NAME_SIZE - 1);
    bool plain = is_utf8(name, length);
    for (size_t i = 0; i < length; i++)
        plain &= !iscntrl((unsigned char)name[i]);
    if (!plain)
        return FAIL(error, "subject %zu's name is not plain text", roster->count + 1);
    struct member *member = &roster->members[roster->count];
    *member = (struct member){.weight_g = NAN};
    memcpy(member->name, name, length);
    if (roster_has(roster, member->name))
        return FAIL(error, "two subjects are named %s", member->name);
    roster->count++;
    return true;
}

bool roster_read_names(struct roster *roster, const char *names, const char *separators,
                       struct error *error)
{
    roster->count = 0;
    do {
        names += strspn(names, " ");
        size_t length = strcspn(names, separators);
        if (!add_name(roster, names, length, error))
            return false;
        names += length;
    } while (*names++);
    return true;
}

struct subject subject_of(const struct member *member)
{
    const struct particulars *own = &member->particulars;
    return (struct subject){member->name,   member->group, member->day,     member->weight_g,
                            own->species,   own->sex,      own->born,       own->age,
                            member->levels, member->stage, member->days_met};
}

void member_follow(struct member *member, const struct event *event)
{
    if (member->stage == 0 || strcasecmp(event->subject, member->name) != 0 ||
        !(event->value >= 0 && event->value < 1e9))
        return;
    if (strcmp(event->name, DAYS_MET_EVENT) == 0)
        member->days_met = (int64_t)event->value;
    if (strcmp(event->name, NEXT_STAGE_EVENT) == 0) {
        member->stage = (int64_t)event->value;
        member->days_met = 0;
    }
}

const char *owner_of(const struct connection *at, size_t station, const struct roster *roster)
{
    if (at->station != station || at->chamber >= (int)roster->count)
        return NULL;
    return at->chamber == ALL_CHAMBERS ? "" : roster->members[at->chamber].name;
}

const struct channel *response_channel(const struct wiring *wiring, size_t station, size_t chamber)
{
    for (size_t i = 0; i < wiring->channel_count; i++) {
        const struct connection *at = &wiring->channels[i].at;
        if (at->station == station && at->chamber == (int)chamber)
            return &wiring->channels[i];
    }
    return NULL;
}

size_t chamber_count(const struct wiring *wiring, size_t station)
{
    size_t count = 0;
    while (count < MOST_CHAMBERS && response_channel(wiring, station, count))
        count++;
    /* Without channels, a station is one operant chamber. */
    return count > 0 ? count : 1;
}

size_t chamber_room(const struct wiring *wiring, size_t station)
{
    chambers wired = 0;
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = wiring_connection(wiring, i, &use)); i++)
        wired |= at->station == station && at->chamber != ALL_CHAMBERS ? served_by(at) : 0;
    return response_channel(wiring, station, 0) ? chamber_count(wiring, station)
                                                : (size_t)__builtin_ctz(~(wired | 1));
}
