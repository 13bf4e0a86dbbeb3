/* B! and B@: eight lines at a time, at the addresses that the rig file gives them. */
#include <inttypes.h>

#include "words/rig/words.h"

static bool on_port(const struct station *station, const struct connection *at,
                    const struct port_bit *mapped, cell port)
{
    return is_own(station, at) && mapped->port != NO_PORT && mapped->port == port;
}

static bool is_port(const struct station *station, cell port)
{
    const struct wiring *wiring = station->wiring;
    bool found = port == TIMER_PORT;
    for (size_t i = 0; i < wiring->output_count; i++)
        found |= on_port(station, &wiring->outputs[i].at, &wiring->outputs[i].mapped, port);
    for (size_t i = 0; i < wiring->input_count; i++)
        found |= on_port(station, &wiring->inputs[i].at, &wiring->inputs[i].mapped, port);
    return found;
}

/* Returns the byte of memory that the address on the stack stands for, or NULL for a port. */
static uint8_t *byte_or_port(struct task *task, struct station *station)
{
    cell address = task_pop(task);
    task_push(task, address);
    task_charge(task, (int64_t)(station->wiring->output_count + station->wiring->input_count) / 4);
    if (is_port(station, address))
        return NULL;
    uint8_t *byte = forth_memory(station->forth, address, 1);
    if (!byte)
        task_fail(task, "$%" PRIX64 " is not a port of the rig %s, nor an address in memory",
                  (uint64_t)address, station->wiring->source);
    return byte;
}

static void byte_store(struct task *task, void *context)
{
    struct station *station = context;
    uint8_t *byte = byte_or_port(task, station);
    if (!byte)
        on_stage(task);
    cell port = task_pop(task), bits = task_pop(task);
    if (byte)
        *byte = (uint8_t)bits;
    for (size_t line = 0; !byte && line < station->wiring->output_count; line++) {
        const struct output_line *output = &station->wiring->outputs[line];
        if (on_port(station, &output->at, &output->mapped, port))
            switch_line(job_of(task), line, bits >> output->mapped.bit & 1);
    }
}

static unsigned read_port(struct job *job, cell port)
{
    const struct station *station = job->station;
    const struct wiring *wiring = station->wiring;
    sense(job);
    unsigned bits = port == TIMER_PORT ? (unsigned)counter_output(job, 1) << TIMER_BIT : 0;
    for (size_t i = 0; i < wiring->output_count; i++)
        if (on_port(station, &wiring->outputs[i].at, &wiring->outputs[i].mapped, port))
            bits |= (unsigned)rig_output(station->rig, i) << wiring->outputs[i].mapped.bit;
    for (size_t i = 0; i < wiring->input_count; i++)
        if (on_port(station, &wiring->inputs[i].at, &wiring->inputs[i].mapped, port))
            bits |= (unsigned)rig_input(station->rig, i) << wiring->inputs[i].mapped.bit;
    return bits;
}

static void byte_fetch(struct task *task, void *context)
{
    const uint8_t *byte = byte_or_port(task, context);
    struct job *job = job_of(task);
    if (!byte)
        look_at_rig(on_rig(task));
    cell port = task_pop(task);
    task_push(task, byte ? *byte : whole_reading(job, read_port(job, port)));
}

static const struct c_word words[] = {
    {"B!", "( byte port -- )", "Sets the eight lines of a port, or stores a byte in memory.",
     byte_store, WORD_FORESEEN},
    {"B@", "( port -- byte )", "Reads the eight lines of a port, or a byte of memory.", byte_fetch,
     WORD_FORESEEN},
};

WORD_SET(port_words, "Outputs", words);
