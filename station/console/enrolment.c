/* A session's subjects: their names, groups and days. */
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "station/console/setup.h"
#include "station/console/state.h"

static size_t usual_count(const struct station *station)
{
    return is_operant(station) ? 1 : chamber_count(station->wiring, station->plan.station);
}

bool fill_roster(struct station *station, struct error *error)
{
    struct roster *roster = &station->roster;
    size_t room = chamber_room(station->wiring, station->plan.station);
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
    roster->count = usual_count(station);
    for (size_t i = 0; i < roster->count; i++) {
        struct member *member = &roster->members[i];
        *member = (struct member){
            .day = station->plan.day, .weight_g = NAN, .stage = station->plan.stage};
        if (station->wiring->station_count == 1)
            snprintf(member->name, sizeof member->name, "S%zu", i + 1);
        else
            snprintf(member->name, sizeof member->name, "%s-S%zu",
                     station->wiring->stations[station->plan.station], i + 1);
    }
    return true;
}

void resize_roster(struct station *station)
{
    if (!station->roster_named && !station->plan.bare && !station->session.open &&
        station->roster.count != usual_count(station))
        fill_roster(station, &(struct error){""});
}

/* The group's number, or group_count if the protocol has none of that name. */
static size_t group_number(const struct station *station, const char *name)
{
    size_t group = 0;
    while (group < station->group_count && strcasecmp(name, station->groups[group]) != 0)
        group++;
    return group;
}

/* A subject without a group joins the one that has the fewest in the whole study. */
static bool deal_groups(struct station *station, const struct histories *histories,
                        struct error *error)
{
    size_t sizes[MOST_GROUPS + 1] = {0};
    struct roster *roster = &station->roster;
    for (const struct history *a = histories->items; a < histories->items + histories->count; a++)
        sizes[group_number(station, a->member.group)] += !roster_has(roster, a->member.name);
    for (struct member *m = roster->members; m < roster->members + roster->count; m++) {
        size_t group = group_number(station, m->group);
        if (group == station->group_count && m->group[0])
            return FAIL(error, "%s is in the group %s, but %s has no such group. Its first is %s.",
                        m->name, m->group, station->protocol, station->groups[0]);
        sizes[group]++;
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

static void warn_of_busy(struct station *station, size_t chamber, const char *where)
{
    if (!(station->busy_elsewhere >> chamber & 1))
        notify(station->shared,
               WARNING "%s is in a session that is still running, at the station %s. Is that the "
                       "right name?",
               station->roster.members[chamber].name, where);
    station->busy_elsewhere |= 1U << chamber;
}

void warn_of_busy_subjects(struct station *station)
{
    for (size_t index = 0; index < station->wiring->station_count; index++) {
        struct station *other = station->lab->stations[index];
        struct station_status status;
        if (!other || other == station)
            continue;
        station_status(other, &status);
        for (size_t i = 0; i < station->roster.count && status.in_session; i++)
            if (roster_has(&status.roster, station->roster.members[i].name))
                warn_of_busy(station, i, station->wiring->stations[index]);
    }
    station->busy_elsewhere = 0;
}

/* A name that differs only in its letter case takes the spelling that it had. */
static void recognise(struct station *station, size_t chamber, const struct history *known)
{
    struct member *member = &station->roster.members[chamber];
    const char *was = known->member.group;
    if (known->member.name[0])
        memcpy(member->name, known->member.name, sizeof member->name);
    if (member->day == 0)
        member->day = known->member.day + 1;
    if (!member->group[0])
        memcpy(member->group, was, sizeof member->group);
    else if (was[0] && strcasecmp(was, member->group) != 0 && !station->warned_of_groups)
        notify(station->shared, WARNING "%s was in the group %s, and is now in %s", member->name,
               was, member->group);
    if (station->plan.known) {
        const struct particulars said =
            subject_table_particulars(station->plan.known, member->name);
        particulars_complete(&member->particulars, &said);
    }
    /* An age is that day's. */
    struct particulars lasting = known->member.particulars;
    lasting.age[0] = '\0';
    particulars_complete(&member->particulars, &lasting);
    if (known->busy_at[0] && station->roster_named)
        warn_of_busy(station, chamber, known->busy_at);
}

bool complete_roster(struct station *station, struct error *error)
{
    const struct course course = {
        .library = station->library.length > 0 ? station->library.bytes : NULL,
        .protocol = station->protocol,
        .simulated = station->wiring->partly_simulated ||
                     (station->wiring->simulated && !station->lab->imitates_real),
    };
    if (!fill_roster(station, error))
        return false;
    if (is_operant(station) && station->roster.count > 1 &&
        station->plan.purpose != PURPOSE_CONSOLE)
        return FAIL(error, "%s is an operant protocol, which runs one subject at a station",
                    station->protocol);
    struct console *console = station->console;
    bool ok = console->has_histories || recall_histories(&course, &console->histories, error);
    console->has_histories = ok && is_rehearsal(station);
    for (size_t i = 0; i < station->roster.count && ok; i++)
        recognise(station, i,
                  find_history(&console->histories, station->roster.members[i].name)
                      ?: &(struct history){0});
    ok = ok && (station->group_count == 0 || deal_groups(station, &console->histories, error)) &&
         place_in_stages(station, &console->histories, error) &&
         counterbalance(station, &console->histories, error);
    station->warned_of_groups = station->plan.purpose != PURPOSE_CONSOLE;
    return ok;
}
