/* A rig file, and the devices, clock and tick loop that it stands for. */
#include <stdlib.h>

#include "station/station.h"
#include "support/memory.h"

struct lab *lab_imitate(const struct wiring *wiring)
{
    struct lab *lab = allocate(1, sizeof *lab);
    lab->wiring = *wiring;
    lab->imitates_real = !wiring->simulated;
    lab->wiring.simulated = true;
    return lab;
}

/* Tests start the virtual clock just below the times at which narrow counters roll over. */
static nanos virtual_start(void)
{
    const char *start = getenv("FIRST_VIRTUAL_START_US");
    return start ? (nanos)(strtoull(start, NULL, 10) % (UINT64_C(1) << 50)) * MICROSECOND : 0;
}

/* They can also have it make forecasts, which it has no need of. */
static void open_rig(struct lab *lab)
{
    const char *lead = getenv("FIRST_VIRTUAL_LEAD_MS");
    lab->rig = rig_open(&lab->devices, &lab->clock);
    if (lead && lab->clock.is_virtual)
        rig_force_lead(lab->rig, (nanos)(strtoul(lead, NULL, 10) % 10000) * MILLISECOND);
}

static bool has_box(const struct wiring *wiring)
{
    for (size_t i = 0; i < wiring->device_count; i++)
        if (wiring->devices[i].kind->is_box)
            return true;
    return false;
}

bool lab_open(struct lab *lab, uint64_t seed, bool virtual_time, struct error *error)
{
    if (virtual_time && (has_box(&lab->wiring) || lab->wiring.camera_count > 0))
        lab->wiring.simulated = true;
    if (virtual_time && !lab->wiring.simulated)
        return FAIL(error, "%s is a real rig, and --fast is for the simulator only",
                    lab->wiring.source);
    lab->wiring.streaming &= !virtual_time;
    lab->clock = virtual_time ? virtual_clock(virtual_start()) : real_clock(lab->wiring.tick);
    if (device_list_open(&lab->devices, &lab->wiring, seed, error))
        open_rig(lab);
    return lab->rig;
}

bool lab_start(struct lab *lab, struct error *error)
{
    if (!lab->started)
        lab->started = rig_start(lab->rig, &lab->warning, error);
    return lab->started;
}

void lab_stop(struct lab *lab)
{
    if (lab->rig)
        rig_stop(lab->rig);
}

void lab_next_day(struct lab *lab)
{
    const nanos day = SECOND * 60 * 60 * 24;
    rig_close(lab->rig);
    lab->clock.time = (lab->clock.time / day + 1) * day;
    open_rig(lab);
    lab->started = false;
}

void lab_close(struct lab *lab)
{
    if (!lab)
        return;
    if (lab->rig)
        rig_close(lab->rig);
    device_list_close(&lab->devices);
    buffer_free(&lab->source);
    free(lab);
}
