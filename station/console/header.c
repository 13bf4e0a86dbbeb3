/* What a library is told of how a session was run: subjects, parameters, sources and commands. */
#include "drivers/sound/loudness.h"
#include "recorder/clips.h"
#include "station/console/setup.h"
#include "station/console/state.h"

static void visit_parameters(enum detail_kind kind, const struct parameters *parameters,
                             detail_visitor *visit, void *context)
{
    for (const struct parameter *p = parameters->items; p < parameters->items + parameters->count;
         p++) {
        char value[PARAMETER_TEXT_SIZE];
        parameter_format(parameter_value(parameters, p), value);
        if (kind == DETAIL_PARAMETER || p->was_set)
            visit(context, &(struct detail){kind, p->name, value});
    }
}

void describe_start(struct station *station, detail_visitor *visit, void *context)
{
    struct scorer *scorer = reporter_scorer(station->console->reporter);
    visit_parameters(DETAIL_PARAMETER, &station->parameters, visit, context);
    visit_parameters(DETAIL_RULE_PARAMETER, scorer_parameters(scorer), visit, context);
    if (scorer_source(scorer))
        visit(context, &(struct detail){DETAIL_RULE, rule_of(station), scorer_source(scorer)});
    visit(context, &(struct detail){DETAIL_RIG, station->wiring->source,
                                    buffer_text(&station->lab->source)});
    station->shared->sources_stored = 0;
    visit_sources(station->forth, &station->shared->sources_stored, visit, context);

    struct buffer commands = {0};
    buffer_print(&commands, "V %d\n", REVISION_LATEST);
    for (size_t i = 0; i < station->plan.settings.count; i++)
        buffer_print(&commands, "S %s\n", station->plan.settings.items[i]);
    buffer_add(&commands, station->console->transcript.bytes, station->console->transcript.length);
    visit(context, &(struct detail){DETAIL_REPLAY, REPLAY_COMMANDS, commands.bytes});
    buffer_free(&commands);
}

static void list_signals(const struct station *station, struct backlog *header)
{
    const struct wiring *wiring = station->wiring;
    struct names listed = {0};
    for (const struct channel *each = wiring->channels;
         each < wiring->channels + wiring->channel_count; each++) {
        size_t known = listed.count;
        if (owner_of(&each->at, station->plan.station, &station->roster) &&
            names_add(&listed, each->at.name) == known)
            backlog_detail(header, &(struct detail){DETAIL_SIGNAL, each->at.name, each->units});
    }
    if (listed.count == 0)
        backlog_detail(header, &(struct detail){DETAIL_SIGNAL, "", ""});
    names_free(&listed);
}

static void list_cameras(const struct station *station, struct backlog *header)
{
    const struct wiring *wiring = station->wiring;
    uint32_t listed = 0;
    for (const struct channel *it = wiring->channels; it < wiring->channels + wiring->channel_count;
         it++) {
        if (it->is_eye && it->at.station == station->plan.station && !(listed >> it->at.device & 1))
            backlog_detail(header, &(struct detail){DETAIL_CAMERA, CAMERA_SETTINGS,
                                                    wiring->devices[it->at.device].camera.granted});
        listed |= (uint32_t)(it->at.station == station->plan.station) << it->at.device;
    }
}

/* The names of a speaker's details have a space, which no sound's has. */
static void list_sounds(const struct station *station, struct backlog *header)
{
    const struct wiring *wiring = station->wiring;
    struct buffer text = {0};
    uint32_t listed = 0;
    FOR_EACH_SOUND (sound, wiring) {
        const struct connection *at = place_of_sound(wiring, sound);
        const struct speaker_settings *speaker = &wiring->devices[at->device].speaker;
        if (at->station != station->plan.station)
            continue;
        if (!(listed >> at->device & 1) && speaker->granted[0]) {
            backlog_detail(header, &(struct detail){DETAIL_SOUND, "sound card", speaker->granted});
            backlog_detail(header, &(struct detail){DETAIL_SOUND, "sound mixer", speaker->mixer});
        }
        listed |= 1U << at->device;
        buffer_clear(&text);
        tell_sound(wiring, sound, &text);
        backlog_detail(header, &(struct detail){DETAIL_SOUND, at->name, text.bytes});
    }
    buffer_free(&text);
}

struct backlog make_header(struct station *station)
{
    struct backlog header = {0};
    for (size_t i = 0; i < station->roster.count; i++) {
        const struct subject subject = subject_of(&station->roster.members[i]);
        backlog_subject(&header, &subject);
    }
    buffer_clear(&station->shared->late_sources.items);
    describe_start(station, backlog_detail, &header);
    list_signals(station, &header);
    list_cameras(station, &header);
    list_sounds(station, &header);
    return header;
}
