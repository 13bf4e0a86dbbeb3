#include "drivers/arduino/handshake.h"

#include <sys/param.h>

#include "drivers/arduino/port.h"
#include "drivers/clock.h"
#include "support/random.h"

/* Bootloaders take up to 1.4 s. The Mega's would stay for as long as it was spoken to. */
static const nanos BOOTING = 2500 * MILLISECOND, PATIENCE = 4 * SECOND;
static const nanos HELLOS_APART = 200 * MILLISECOND;

#define FLASH_IT "`first rig flash %s --board uno` (or nano, or mega)"

bool read_port(int port, struct arduino_link *link, bool *is_all)
{
    uint8_t bytes[1024];
    size_t room = MIN(link_room(link), sizeof bytes);
    ssize_t count = room > 0 ? port_read(port, bytes, room) : 0;
    *is_all = count < (ssize_t)room;
    if (count > 0)
        link_take(link, bytes, (size_t)count);
    return count >= 0;
}

void send_halt(int port)
{
    uint8_t frame[LONGEST_FRAME];
    port_write(port, frame, link_urgent_frame(FRAME_HALT, 0, frame));
}

static bool await_greeting(int port, const char *path, struct arduino_link *link,
                           struct error *error)
{
    uint16_t nonce = (uint16_t)random_fresh_seed() | 1;
    uint8_t hello[LONGEST_FRAME];
    size_t size = link_urgent_frame(FRAME_HELLO, nonce, hello);
    nanos start = monotonic_time(), said = start - HELLOS_APART;
    for (nanos now = start; link->greeting.nonce != nonce; now = monotonic_time()) {
        bool is_all,
            speaks = (link->frames > 0 || now - start > BOOTING) && now - said >= HELLOS_APART;
        if (now - start > PATIENCE)
            return FAIL(error,
                        link->bytes > 0 ? "%s runs another program than FIRST's. If it is the "
                                          "right board, put that on it with " FLASH_IT "."
                                        : "%s does not answer. If it is the right port, put "
                                          "FIRST's program on the board with " FLASH_IT ".",
                        path, path);
        said = speaks ? now : said;
        if (speaks)
            port_write(port, hello, size);
        port_await(port, 20 * MILLISECOND);
        if (!read_port(port, link, &is_all))
            return FAIL(error, "%s went away as it was being opened. Check its cable.", path);
    }
    return true;
}

int handshake(const char *path, struct arduino_link *link, struct error *error)
{
    int port = port_open(path, error);
    if (port < 0)
        return -1;
    const struct greeting *greeting = &link->greeting;
    link->is_greeted = await_greeting(port, path, link, error) &&
                       ((greeting->version == WIRE_VERSION && greeting->board >= BOARD_UNO &&
                         greeting->board <= BOARD_MEGA) ||
                        FAIL(error,
                             "%s has version %u of FIRST's firmware, and this FIRST needs version "
                             "%u. Renew it with " FLASH_IT ".",
                             path, greeting->version, WIRE_VERSION, path));
    if (link->is_greeted)
        return port;
    port_close(port);
    return -1;
}
