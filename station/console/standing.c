/* What a library remembers of a subject's place in the design: its stage, and its levels. */
#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "library/facts.h"
#include "station/console/state.h"
#include "station/machine.h"
#include "support/number.h"

enum { MOST_COMBINATIONS = 256 };

/* ---- Stages ---- */

bool place_in_stages(struct station *station, const struct histories *histories,
                     struct error *error)
{
    int64_t stages = station->declared.stages;
    for (struct member *m = station->roster.members;
         m < station->roster.members + station->roster.count; m++) {
        const struct history *known = find_history(histories, m->name);
        if (m->stage > 0 && stages == 0)
            return FAIL(error, "%s has no stages for --stage to choose from", station->protocol);
        if (m->stage > stages)
            return FAIL(error, "%s is to be at stage %" PRId64 ", but %s has %" PRId64 " stages",
                        m->name, m->stage, station->protocol, stages);
        if (m->stage > 0 || stages == 0)
            continue;
        m->stage = MIN(MAX(known ? known->member.stage : 1, 1), stages);
        m->days_met = known ? known->member.days_met : 0;
    }
    return true;
}

/* ---- Counterbalanced levels ---- */

#define FOR_EACH_COUNTERBALANCED(factor, station)                                                  \
    for (struct factor * (factor) = (station)->design.factors;                                     \
         (factor) < (station)->design.factors + (station)->declared.factors; (factor)++)           \
        if ((factor)->dealing == DEAL_COUNTERBALANCED)

/* The level that a JSON object gives the factor: NO_LEVEL for none, or its count for a wrong one.
 */
static int level_in(const struct station *station, const struct factor *factor, const char *json)
{
    struct buffer text = {0};
    const char *said = facts_find(json, factor->column, &text);
    int level = said[0] ? 0 : NO_LEVEL;
    for (; said[0] && (size_t)level < factor->count; level++) {
        char label[SUBJECT_NAME_SIZE];
        level_label(station, factor, (size_t)level, label);
        if (strcasecmp(label, said) == 0 || number_in(label) == number_in(said))
            break;
    }
    buffer_free(&text);
    return level;
}

static bool refuse_level(const struct station *station, const struct member *member,
                         const struct factor *factor, const char *json, struct error *error)
{
    struct buffer text = {0};
    error_set(error,
              "%s has the %s \"%s\", but %s has no such level. A --roster with a column %s can "
              "give it another.",
              member->name, factor->column, facts_find(json, factor->column, &text),
              station->protocol, factor->column);
    buffer_free(&text);
    return false;
}

/* How well a combination is filled already. Within a group counts most, and the levels' own last.
 */
struct crowding {
    size_t in_group, in_all, by_level;
};

static void add_neighbour(struct station *station, size_t combination, const struct member *member,
                          const struct member *other, struct crowding *crowding)
{
    bool same = true;
    FOR_EACH_COUNTERBALANCED (factor, station) {
        bool shared =
            level_in(station, factor, other->levels) == (int)(combination % factor->count);
        crowding->by_level += shared;
        same &= shared;
        combination /= factor->count;
    }
    crowding->in_all += same;
    crowding->in_group += same && strcasecmp(member->group, other->group) == 0;
}

static struct crowding crowding_of(struct station *station, const struct histories *histories,
                                   size_t combination, const struct member *member)
{
    struct crowding crowding = {0};
    const struct roster *roster = &station->roster;
    for (size_t i = 0; i < histories->count; i++)
        if (!roster_has(roster, histories->items[i].member.name))
            add_neighbour(station, combination, member, &histories->items[i].member, &crowding);
    for (const struct member *other = roster->members; other < roster->members + roster->count;
         other++)
        if (other != member)
            add_neighbour(station, combination, member, other, &crowding);
    return crowding;
}

/* Whether the combination keeps the levels that the member has. */
static bool suits(struct station *station, size_t combination, const struct member *member)
{
    FOR_EACH_COUNTERBALANCED (factor, station) {
        int own = level_in(station, factor, member->levels);
        if (own != NO_LEVEL && own != (int)(combination % factor->count))
            return false;
        combination /= factor->count;
    }
    return true;
}

static void add_level(const struct station *station, const struct factor *factor, size_t level,
                      struct buffer *json)
{
    char label[SUBJECT_NAME_SIZE];
    level_label(station, factor, level, label);
    facts_add(json, factor->column, label);
}

static bool keep_levels(struct member *member, struct buffer *json, struct error *error)
{
    bool fits = (size_t)snprintf(member->levels, sizeof member->levels, "%s", buffer_text(json)) <
                sizeof member->levels;
    buffer_free(json);
    return fits ||
           FAIL(error,
                "the counterbalanced factors have too many letters in their names and levels");
}

/* `said` is the rest of the member's row in the user's table, and `had` its levels so far. */
static void question_roster(struct station *station, const struct member *member,
                            const struct factor *factor, const char *said, const char *had)
{
    struct buffer name = {0}, text = {0};
    int given = level_in(station, factor, said), was = level_in(station, factor, had);
    if (given != NO_LEVEL && was != NO_LEVEL && given != was)
        notify(station->shared,
               WARNING "%s has had the %s %s until now, and the roster gives it %s.", member->name,
               factor->column, facts_find(had, factor->column, &name),
               facts_find(said, factor->column, &text));
    else if (given == NO_LEVEL && was == NO_LEVEL && facts_next(said, &name, &text))
        notify(station->shared, WARNING "the roster gives %s no %s, so FIRST chooses it.",
               member->name, factor->column);
    buffer_free(&name);
    buffer_free(&text);
}

/* What the user's table says comes first, then what the member has, and then the library. */
static bool recall_levels(struct station *station, const struct histories *histories,
                          struct member *member, struct error *error)
{
    const struct history *known = find_history(histories, member->name);
    const struct subject_row *row =
        station->plan.known ? subject_table_find(station->plan.known, member->name) : NULL;
    const char *sources[] = {row ? row->others : "", member->levels,
                             known ? known->member.levels : ""};
    struct buffer json = {0};
    FOR_EACH_COUNTERBALANCED (factor, station) {
        size_t source = 0;
        while (source + 1 < COUNT_OF(sources) &&
               level_in(station, factor, sources[source]) == NO_LEVEL)
            source++;
        int level = level_in(station, factor, sources[source]);
        if (level == (int)factor->count) {
            buffer_free(&json);
            return refuse_level(station, member, factor, sources[source], error);
        }
        if (!station->warned_of_groups)
            question_roster(station, member, factor, sources[0], sources[2]);
        if (level != NO_LEVEL)
            add_level(station, factor, (size_t)level, &json);
    }
    return keep_levels(member, &json, error);
}

static bool deal_levels(struct station *station, const struct histories *histories,
                        struct member *member, size_t combinations, struct error *error)
{
    size_t best = 0;
    struct crowding least = {SIZE_MAX, 0, 0};
    for (size_t combination = 0; combination < combinations; combination++) {
        if (!suits(station, combination, member))
            continue;
        const struct crowding own = crowding_of(station, histories, combination, member);
        int by_whole = ORDER(own.in_group, least.in_group) ?: ORDER(own.in_all, least.in_all);
        if ((by_whole ?: ORDER(own.by_level, least.by_level)) < 0) {
            least = own;
            best = combination;
        }
    }
    struct buffer json = {0};
    FOR_EACH_COUNTERBALANCED (factor, station) {
        add_level(station, factor, best % factor->count, &json);
        best /= factor->count;
    }
    return keep_levels(member, &json, error);
}

bool counterbalance(struct station *station, const struct histories *histories, struct error *error)
{
    struct roster *roster = &station->roster;
    size_t combinations = 1;
    FOR_EACH_COUNTERBALANCED (factor, station)
        if ((combinations *= factor->count) > MOST_COMBINATIONS)
            return FAIL(error,
                        "%s counterbalances more than the limit of %d combinations of levels",
                        station->protocol, MOST_COMBINATIONS);
    for (size_t i = 0; i < roster->count; i++)
        if (!recall_levels(station, histories, &roster->members[i], error))
            return false;
    for (size_t i = 0; i < roster->count; i++)
        if (!deal_levels(station, histories, &roster->members[i], combinations, error))
            return false;
    return true;
}

bool take_up_levels(struct station *station, struct error *error)
{
    for (size_t chamber = 0; chamber < station->roster.count; chamber++) {
        const struct member *member = &station->roster.members[chamber];
        FOR_EACH_COUNTERBALANCED (factor, station) {
            int level = level_in(station, factor, member->levels);
            if (level == (int)factor->count)
                return refuse_level(station, member, factor, member->levels, error);
            factor->of_subject[chamber] = (uint8_t)MAX(level, 0);
        }
    }
    return true;
}
