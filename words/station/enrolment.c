/* A session's subjects: their names, groups and days. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "words/station/state.h"

bool fill_roster(struct station *station, struct error *error)
{
    struct roster *roster = &station->roster;
    size_t room = chamber_count(station->wiring, station->plan.station);
    station->roster_named = station->plan.roster.count > 0;
    if (station->plan.roster.count > room)
        return FAIL(error, "%s: there are %zu subjects, but this rig has %s for only %zu",
                    station->wiring->source, station->plan.roster.count,
                    response_channel(station->wiring, station->plan.station, 0) ? "channels"
                                                                                : "room",
                    room);
    *roster = station->plan.roster;
    if (station->roster_named)
        return true;
    roster->count = station->operant ? 1 : room;
    for (size_t i = 0; i < roster->count; i++) {
        struct member *member = &roster->members[i];
        *member = (struct member){.day = station->plan.day, .weight_g = NAN};
        if (station->wiring->station_count == 1)
            snprintf(member->name, sizeof member->name, "S%zu", i + 1);
        else
            snprintf(member->name, sizeof member->name, "%s-S%zu",
                     station->wiring->stations[station->plan.station], i + 1);
    }
    return true;
}

/* A subject without a group joins the one that has the fewest. */
static bool deal_groups(struct station *station, struct error *error)
{
    size_t sizes[MOST_GROUPS] = {0};
    struct roster *roster = &station->roster;
    for (struct member *m = roster->members; m < roster->members + roster->count; m++) {
        size_t group = 0;
        while (group < station->group_count && strcasecmp(m->group, station->groups[group]) != 0)
            group++;
        if (group < station->group_count)
            sizes[group]++;
        else if (m->group[0])
            return FAIL(error, "%s is in the group %s, but %s has no such group. Its first is %s.",
                        m->name, m->group, station->protocol, station->groups[0]);
    }
    for (struct member *m = roster->members; m < roster->members + roster->count; m++) {
        size_t fewest = 0;
        for (size_t group = 1; group < station->group_count; group++)
            fewest = sizes[group] < sizes[fewest] ? group : fewest;
        if (!m->group[0]) {
            memcpy(m->group, station->groups[fewest], sizeof m->group);
            sizes[fewest]++;
        }
    }
    return true;
}

static bool warn_of_new_groups(struct station *station, const struct study *study,
                               struct error *error)
{
    struct roster known = station->roster;
    for (size_t i = 0; i < known.count; i++)
        known.members[i].group[0] = '\0';
    if (!recall_subjects(study, &known, error))
        return false;
    for (size_t i = 0; i < known.count; i++) {
        const char *was = known.members[i].group, *is = station->roster.members[i].group;
        if (was[0] && is[0] && strcasecmp(was, is) != 0 && !station->warned_of_groups)
            notify(station, WARNING "%s was in the group %s, and is now in %s",
                   known.members[i].name, was, is);
    }
    station->warned_of_groups = station->plan.purpose != PURPOSE_CONSOLE;
    return true;
}

bool complete_roster(struct station *station, struct error *error)
{
    const struct study study = {
        .library = station->library.length > 0 ? station->library.bytes : NULL,
        .protocol = station->protocol,
        .simulated = station->wiring->simulated && !station->lab->imitates_real,
    };
    if (!fill_roster(station, error))
        return false;
    if (station->operant && station->roster.count > 1 && station->plan.purpose != PURPOSE_CONSOLE)
        return FAIL(error, "%s is an operant protocol, which runs one subject at a station",
                    station->protocol);
    return warn_of_new_groups(station, &study, error) &&
           recall_subjects(&study, &station->roster, error) &&
           (station->group_count == 0 || deal_groups(station, error));
}
