#include "study/stored_rig.h"

#include <stdlib.h>
#include <string.h>

#include "support/memory.h"
#include "words/rigfile/rigfile.h"

static void load(struct stored_rig *rig, const struct detail *detail)
{
    stored_rig_free(rig);
    rig->text = copy_text(detail->text);
    rig->wiring = allocate(1, sizeof *rig->wiring);
    if (rig_text_load(detail->name, rig->text, rig->wiring, &rig->fault))
        return;
    free(rig->wiring);
    rig->wiring = NULL;
}

static bool note_detail(void *context, const struct detail *detail)
{
    struct stored_rig *rig = context;
    rig->operant |= detail->kind == DETAIL_PARAMETER && strcmp(detail->name, "REINFORCERS") == 0;
    rig->present |= detail->kind == DETAIL_RIG;
    if (detail->kind == DETAIL_RIG && (!rig->text || strcmp(rig->text, detail->text) != 0))
        load(rig, detail);
    return true;
}

bool stored_rig_read(struct stored_rig *rig, struct library *library, int64_t session,
                     struct error *error)
{
    rig->present = rig->operant = false;
    return library_each_detail(library, session, note_detail, rig, error);
}

void stored_rig_add_inputs(const struct stored_rig *rig, const char *station, size_t chamber,
                           struct names *inputs)
{
    const struct wiring *wiring = rig->present ? rig->wiring : NULL;
    for (size_t i = 0; wiring && i < wiring->input_count; i++) {
        const struct connection *at = &wiring->inputs[i].at;
        if (strcmp(wiring->stations[at->station], station) == 0 &&
            serves(at, at->station, (int)chamber))
            names_add(inputs, at->name);
    }
}

const char *stored_rig_first_signal(const struct stored_rig *rig, const char *station)
{
    const struct wiring *wiring = rig->present ? rig->wiring : NULL;
    for (size_t i = 0; wiring && i < wiring->channel_count; i++)
        if (strcmp(wiring->stations[wiring->channels[i].at.station], station) == 0 &&
            is_response(wiring, i))
            return wiring->channels[i].at.name;
    return "";
}

const char *stored_rig_sync_line(const struct stored_rig *rig, const char *station)
{
    const struct wiring *wiring = rig->present ? rig->wiring : NULL;
    for (size_t i = 0; wiring && i < wiring->output_count; i++)
        if (strcmp(wiring->stations[wiring->outputs[i].at.station], station) == 0 &&
            wiring->outputs[i].sync_mean > 0)
            return wiring->outputs[i].at.name;
    return "";
}

bool stored_rig_has_stimulus(const struct stored_rig *rig, const char *name)
{
    const struct wiring *wiring = rig->present ? rig->wiring : NULL;
    for (size_t i = 0; wiring && i < wiring->output_count; i++)
        if (strcmp(wiring->outputs[i].at.name, name) == 0 && wiring->outputs[i].sync_mean == 0)
            return true;
    return false;
}

void stored_rig_free(struct stored_rig *rig)
{
    free(rig->text);
    free(rig->wiring);
    rig->text = NULL;
    rig->wiring = NULL;
}
