#include "rig/debounce.h"

#include <sys/param.h>

void debouncer_init(struct debouncer *debouncer, const struct wiring *wiring,
                    const struct line_set *reading)
{
    *debouncer = (struct debouncer){.on = *reading, .recheck = NEVER};
    for (size_t line = 0; line < wiring->input_count; line++)
        debouncer->settling[line] = wiring->inputs[line].debounce;
}

bool debouncer_see(struct debouncer *debouncer, size_t line, bool on, nanos time)
{
    if (on == line_is_on(&debouncer->on, line) || time < debouncer->blind_until[line])
        return false;
    line_put(&debouncer->on, line, on);
    debouncer->blind_until[line] = time + debouncer->settling[line];
    return true;
}

struct line_set debouncer_read(struct debouncer *debouncer, const struct line_set *reading,
                               nanos time)
{
    const struct line_set differing = lines_differing(*reading, &debouncer->on);
    struct line_set edges = {0};
    debouncer->recheck = NEVER;
    FOR_EACH_LINE (line, &differing) {
        if (debouncer_see(debouncer, line, line_is_on(reading, line), time))
            line_put(&edges, line, true);
        else
            debouncer->recheck = MIN(debouncer->recheck, debouncer->blind_until[line]);
    }
    return edges;
}
