#include "drivers/comedi/digital.h"

#include <string.h>

enum { BANK_WIDTH = 32 };

static uint32_t bit_of(const struct connection *at)
{
    return UINT32_C(1) << (at->channel % BANK_WIDTH);
}

static size_t bank_for(struct digital *digital, const struct connection *at)
{
    struct bank wanted = {.subdevice = at->subdevice,
                          .first_line = at->channel - at->channel % (unsigned)BANK_WIDTH};
    size_t index = 0;
    for (; index < digital->bank_count; index++) {
        const struct bank *bank = &digital->banks[index];
        if (bank->subdevice == wanted.subdevice && bank->first_line == wanted.first_line)
            return index;
    }
    digital->banks[digital->bank_count++] = wanted;
    return index;
}

bool digital_claim(struct digital *digital, struct comedi_card *card, struct error *error)
{
    const struct wiring *wiring = card->wiring;
    digital->card = card;
    for (size_t i = 0; i < wiring->output_count; i++) {
        const struct output_line *line = &wiring->outputs[i];
        if (!is_on_card(card, &line->at))
            continue;
        line_put(&digital->outputs, i, true);
        if (!card_claim(card, &line->at, USE_OUTPUT, error))
            return false;
        digital->output_banks[i] = bank_for(digital, &line->at);
        struct bank *bank = &digital->banks[digital->output_banks[i]];
        bank->outputs |= bit_of(&line->at);
        if (line->safe_on != line->active_low)
            bank->safe |= bit_of(&line->at);
    }
    for (size_t i = 0; i < wiring->input_count; i++) {
        const struct connection *at = &wiring->inputs[i].at;
        if (!is_on_card(card, at))
            continue;
        line_put(&digital->inputs, i, true);
        if (!card_claim(card, at, USE_INPUT, error))
            return false;
        digital->input_banks[i] = bank_for(digital, at);
        digital->banks[digital->input_banks[i]].inputs |= bit_of(at);
    }
    return true;
}

/* Writes the lines in `mask` from `levels`, and reads all the bank's lines into it. */
static bool exchange(const struct digital *digital, const struct bank *bank, uint32_t mask,
                     uint32_t *levels, struct error *error)
{
    comedi_t *device = digital->card->handle;
    return comedi_dio_bitfield2(device, bank->subdevice, mask, levels, bank->first_line) >= 0 ||
           card_lost(digital->card, comedi_cause(), error);
}

static bool write_bank(const struct digital *digital, struct bank *bank, uint32_t levels,
                       struct error *error)
{
    bank->written = levels;
    return exchange(digital, bank, bank->outputs, &levels, error);
}

bool digital_make_safe(struct digital *digital, struct error *error)
{
    bool worked = true;
    for (struct bank *bank = digital->banks; bank < digital->banks + digital->bank_count; bank++)
        if (bank->outputs)
            worked &= write_bank(digital, bank, bank->safe, error);
    return worked;
}

void digital_safeguard(const struct digital *digital, struct safeguard *safeguard)
{
    for (const struct bank *bank = digital->banks; bank < digital->banks + digital->bank_count;
         bank++) {
        if (bank->outputs)
            safeguard->writes[safeguard->count++] = (struct safe_write){
                false, bank->subdevice, bank->first_line, 0, bank->outputs, bank->safe};
    }
}

/* COMEDI_INPUT, COMEDI_OUTPUT, or `otherwise` if the card does not say. */
static unsigned direction_of(const struct digital *digital, const struct connection *at,
                             unsigned otherwise)
{
    unsigned direction;
    comedi_t *device = digital->card->handle;
    return comedi_dio_get_config(device, at->subdevice, at->channel, &direction) < 0 ? otherwise
                                                                                     : direction;
}

/* An 8255 clears all its outputs at any change of direction, so make none that is not needed. */
static bool point(struct digital *digital, const struct connection *at, unsigned direction,
                  struct error *error)
{
    comedi_t *device = digital->card->handle;
    if (comedi_get_subdevice_type(device, at->subdevice) != COMEDI_SUBD_DIO ||
        direction_of(digital, at, !direction) == direction)
        return true;
    if (comedi_dio_config(device, at->subdevice, at->channel, direction) < 0)
        return wiring_refuse(digital->card->wiring, at, error, "line %u cannot be an %s: %s.",
                             at->channel, direction == COMEDI_OUTPUT ? "output" : "input",
                             comedi_cause());
    return digital_make_safe(digital, error);
}

/* A PFI line carries one of the card's timing signals until it is told otherwise. */
static bool route(const struct digital *digital, const struct connection *at, struct error *error)
{
    comedi_t *device = digital->card->handle;
    return !is_pfi(device, at->subdevice) ||
           comedi_set_routing(device, at->subdevice, at->channel, NI_PFI_OUTPUT_PFI_DO) >= 0 ||
           card_lost(digital->card, comedi_cause(), error);
}

static bool check_outputs_remain(const struct digital *digital, const struct connection *input,
                                 struct error *error)
{
    const struct wiring *wiring = digital->card->wiring;
    FOR_EACH_LINE (i, &digital->outputs) {
        const struct connection *at = &wiring->outputs[i].at;
        if (at->subdevice == input->subdevice &&
            direction_of(digital, at, COMEDI_OUTPUT) != COMEDI_OUTPUT)
            return wiring_refuse(
                digital->card->wiring, input, error,
                "input line %u and output line %u (%s) are in one block, which has one direction. "
                "Move one of them; an 8255's blocks are 0-7, 8-15, 16-19 and 20-23.",
                input->channel, at->channel, at->name);
    }
    return true;
}

bool digital_configure(struct digital *digital, struct error *error)
{
    const struct wiring *wiring = digital->card->wiring;
    /* Levels first, so that a line is safe from the moment that it becomes an output. */
    if (!digital_make_safe(digital, error))
        return false;
    FOR_EACH_LINE (i, &digital->outputs)
        if (!route(digital, &wiring->outputs[i].at, error) ||
            !point(digital, &wiring->outputs[i].at, COMEDI_OUTPUT, error))
            return false;
    FOR_EACH_LINE (i, &digital->inputs)
        if (!point(digital, &wiring->inputs[i].at, COMEDI_INPUT, error) ||
            !check_outputs_remain(digital, &wiring->inputs[i].at, error))
            return false;
    return true;
}

bool digital_write(struct digital *digital, const struct line_set *on, struct error *error)
{
    const struct wiring *wiring = digital->card->wiring;
    uint32_t levels[COUNT_OF(digital->banks)];
    memset(levels, 0, digital->bank_count * sizeof levels[0]);
    FOR_EACH_LINE (i, &digital->outputs)
        if (line_is_on(on, i) != wiring->outputs[i].active_low)
            levels[digital->output_banks[i]] |= bit_of(&wiring->outputs[i].at);
    for (size_t i = 0; i < digital->bank_count; i++)
        if (levels[i] != digital->banks[i].written &&
            !write_bank(digital, &digital->banks[i], levels[i], error))
            return false;
    return true;
}

bool digital_read(struct digital *digital, struct line_set *on, struct error *error)
{
    const struct wiring *wiring = digital->card->wiring;
    uint32_t levels[COUNT_OF(digital->banks)];
    memset(levels, 0, digital->bank_count * sizeof levels[0]);
    for (size_t i = 0; i < digital->bank_count; i++)
        if (digital->banks[i].inputs &&
            !exchange(digital, &digital->banks[i], 0, &levels[i], error))
            return false;
    FOR_EACH_LINE (i, &digital->inputs) {
        bool high = levels[digital->input_banks[i]] & bit_of(&wiring->inputs[i].at);
        line_put(on, i, high != wiring->inputs[i].active_low);
    }
    return true;
}
