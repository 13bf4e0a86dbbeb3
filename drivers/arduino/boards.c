#include "drivers/arduino/boards.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/param.h>

/* Bytes a second for scans and edges. The rest of the 11,700 go to framing, and to inputs. */
enum { LINK_BYTES = 8900 };

const char *board_name(enum wire_board board)
{
    return board == BOARD_MEGA ? "Mega" : board == BOARD_NANO ? "Nano" : "Uno";
}

struct claims {
    const struct wiring *wiring;
    enum wire_board board;
    bool is_known; /* or else the board is a Mega only in its number of pins */
    const struct connection *owners[UINT8_MAX];
    struct error *error;
};

static bool claim(struct claims *claims, const struct connection *at, unsigned pin)
{
    const struct connection *owner = claims->owners[pin];
    claims->owners[pin] = at;
    return !owner ||
           wiring_refuse(claims->wiring, at, claims->error,
                         "pin %u is claimed twice: %s has it, on line %u of this file.%s", pin,
                         owner->name, owner->source_line,
                         claims->is_known
                             ? " Pins A0 and up have numbers too, after the last digital pin's."
                             : "");
}

static bool claim_digital(struct claims *claims, const struct connection *at, unsigned pin,
                          bool is_input)
{
    const struct wiring *wiring = claims->wiring;
    unsigned last = board_pins(claims->board) - 1U;
    if (pin > last)
        return wiring_refuse(wiring, at, claims->error,
                             "%s%s has %s pin %u. Choose one from 2 to %u, but not 13.",
                             claims->is_known ? "the " : "no ",
                             claims->is_known ? board_name(claims->board) : "Arduino",
                             claims->is_known ? "no" : "a", pin, last);
    if (is_reserved_pin(pin))
        return wiring_refuse(
            wiring, at, claims->error, "pin %u cannot be used: %s. Choose another pin.", pin,
            pin == 13 ? "the board's bootloader switches it on and off at every reset"
                      : "pins 0 and 1 carry the link to the computer");
    if (is_input && claims->is_known && !board_can_stamp(claims->board, pin))
        return wiring_refuse(wiring, at, claims->error,
                             "the Mega cannot time an input on pin %u. Use pin 2, 3, 10 to 12, 18 "
                             "to 21, 50 to 53, or 62 to 69 (A8 to A15).",
                             pin);
    return claim(claims, at, pin);
}

static bool claim_channel(struct claims *claims, const struct channel *channel)
{
    const struct wiring *wiring = claims->wiring;
    const struct connection *at = &channel->at;
    unsigned last = board_channels(claims->board) - 1U;
    if (channel->is_encoder)
        return claim_digital(claims, at, at->channel, true) &&
               claim_digital(claims, at, channel->second_pin, true);
    if (at->channel > last)
        return wiring_refuse(wiring, at, claims->error,
                             "%s%s has %s pin A%u. Choose a channel from 0 to %u.",
                             claims->is_known ? "the " : "no ",
                             claims->is_known ? board_name(claims->board) : "Arduino",
                             claims->is_known ? "no" : "a", at->channel, last);
    if (channel->differential || channel->lowest < 0 || channel->highest > 5)
        return wiring_refuse(wiring, at, claims->error,
                             "an Arduino measures from 0 to 5 V against ground, and anything else "
                             "can damage it. Bring the signal into that range, and remove %s.",
                             channel->differential ? "DIFFERENTIAL" : "the RANGE");
    return !claims->is_known ||
           claim(claims, at, board_first_analog(claims->board) + (unsigned)at->channel);
}

static bool claim_all(struct claims *claims, size_t index)
{
    const struct wiring *wiring = claims->wiring;
    size_t counts[USE_TIMER] = {0}, outputs = 0, encoders = 0;
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = wiring_connection(wiring, i, &use)); i++) {
        size_t which = counts[use]++;
        if (at->device != index)
            continue;
        if (use == USE_LEVEL)
            return wiring_refuse(wiring, at, claims->error,
                                 "an Arduino has no D/A. Put this LEVEL on a Comedi card, or set "
                                 "the strength by hand.");
        if (use == USE_OUTPUT && ++outputs > MEGA_OUTPUTS)
            return wiring_refuse(wiring, at, claims->error,
                                 "an Arduino can have at most %d outputs. Put the rest on another.",
                                 MEGA_OUTPUTS);
        if (use == USE_CHANNEL && wiring->channels[which].is_encoder && ++encoders > 1)
            return wiring_refuse(wiring, at, claims->error,
                                 "an Arduino can count only one ENCODER. Put this one on another.");
        if (use == USE_CHANNEL ? !claim_channel(claims, &wiring->channels[which])
                               : !claim_digital(claims, at, at->channel, use == USE_INPUT))
            return false;
    }
    return true;
}

bool board_suits(const struct wiring *wiring, size_t index, enum wire_board board,
                 struct error *error)
{
    return claim_all(&(struct claims){wiring, board, true, {0}, error}, index);
}

static bool link_carries(const struct wiring *wiring, size_t index, nanos period, int64_t edge_rate,
                         struct error *error)
{
    uint8_t channels = 0;
    bool has_encoder = false;
    for (const struct channel *it = wiring->channels; it < wiring->channels + wiring->channel_count;
         it++) {
        has_encoder |= it->at.device == index && it->is_encoder;
        channels = (uint8_t)(channels + (it->at.device == index && !it->is_encoder));
    }
    const char *path = wiring->devices[index].path;
    int64_t size = wire_scan_size(channels, has_encoder),
            left = LINK_BYTES - size * SECOND / period;
    nanos converting =
        (nanos)MAX(channels * WIRE_CONVERSION_TICKS, WIRE_SHORTEST_PERIOD) * WIRE_TICK_NS;
    /* Every rig needs some edges. */
    nanos shortest =
        roundup(MAX(converting, size * SECOND / (LINK_BYTES - 100 * WIRE_ITEM)), 50 * MICROSECOND);
    if (size > 0 && period < shortest)
        return FAIL(error,
                    "%s cannot send %d signal%s every %g ms. Sample every %g ms or more, or share "
                    "the channels among more boards.",
                    path, channels + has_encoder, channels + has_encoder == 1 ? "" : "s",
                    to_ms(period), to_ms(shortest));
    if (edge_rate * WIRE_ITEM > left)
        return FAIL(error,
                    "%s can switch its outputs at most %" PRId64
                    " times a second, on and off counted apart. Give fewer pulses, %sor put this "
                    "output on another board.",
                    path, left / WIRE_ITEM, size > 0 ? "sample less often, " : "");
    return true;
}

bool arduino_can_serve(const struct wiring *wiring, size_t index, nanos period, int64_t edge_rate,
                       struct error *error)
{
    return (edge_rate > 0 ||
            claim_all(&(struct claims){wiring, BOARD_MEGA, false, {0}, error}, index)) &&
           link_carries(wiring, index, period, edge_rate, error);
}
