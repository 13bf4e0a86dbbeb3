#include "drivers/arduino/probe.h"

#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "drivers/arduino/boards.h"
#include "drivers/arduino/handshake.h"
#include "drivers/arduino/port.h"
#include "support/lasting_name.h"
#include "support/memory.h"

bool is_serial_port(const char *path)
{
    enum { FIRST_PTY_MAJOR = 136, LAST_PTY_MAJOR = 143 };
    struct stat status;
    char link[64], subsystem[PATH_MAX];
    if (stat(path, &status) != 0)
        return strstr(path, "/tty") || strstr(path, "/serial/");
    unsigned kind = major(status.st_rdev);
    snprintf(link, sizeof link, "/sys/dev/char/%u:%u/subsystem", kind, minor(status.st_rdev));
    return S_ISCHR(status.st_mode) &&
           ((kind >= FIRST_PTY_MAJOR && kind <= LAST_PTY_MAJOR) ||
            (realpath(link, subsystem) && strcmp(strrchr(subsystem, '/'), "/tty") == 0));
}

/*
 * A name that outlasts a restart. A genuine board's holds its serial number. Cheap bridges have
 * none, and two would share a name, so they go by the socket that they are plugged into.
 */
static void name_port(const char *path, char name[PATH_MAX])
{
    find_lasting_name(path, "/dev/serial/by-{id,path}/*", "by-id/usb-1a86_", name);
}

static void suggest(const char *name, const char *remark, int number, struct buffer *rig)
{
    buffer_print(rig, "\nARDUINO %s   \\ %s\n", name, remark);
    buffer_add_text(
        rig, "\\ 8 OUTPUT tone\n\\ 7 OUTPUT light\n"
             "\\ 9 OUTPUT shock   200 MS LONGEST-ON   1 SECONDS SHORTEST-OFF\n"
             "\\ 10 INPUT lever   ACTIVE-LOW   10 MS DEBOUNCE   \\ a switch to ground\n"
             "\\ 11 OUTPUT feeder   200 MS LONGEST-ON\n\\ 12 OUTPUT houselight   IS-NEUTRAL\n");
    if (number == 0)
        buffer_add_text(rig, "0 CHANNEL response   \\ pin A0\n");
    else
        buffer_print(rig, "0 CHANNEL ad%d   \\ pin A0\n", number);
    buffer_add_text(rig, "\\ 2 3 ENCODER wheel\n");
}

size_t list_serial_ports(int number, struct buffer *listing, struct buffer *rig)
{
    char name[PATH_MAX];
    glob_t ports = {0};
    glob("/dev/tty{ACM,USB}[0-9]*", GLOB_BRACE, NULL, &ports);
    size_t count = ports.gl_pathc;
    for (size_t i = 0; i < count; i++) {
        name_port(ports.gl_pathv[i], name);
        buffer_print(listing, "%s: a USB serial port, perhaps an Arduino's\n  lasting name %s\n",
                     ports.gl_pathv[i], name);
        suggest(name, "if that is what it is. It needs `first rig flash` once", number++, rig);
    }
    globfree(&ports);
    return count;
}

bool probe_arduino(const char *path, int number, struct buffer *listing, struct buffer *rig,
                   struct error *error)
{
    char name[PATH_MAX], remark[32];
    struct arduino_link *link = allocate(1, sizeof *link);
    int port = handshake(path, link, error);
    enum wire_board board = link->greeting.board;
    free(link);
    if (port < 0)
        return false;
    port_close(port);
    name_port(path, name);
    buffer_print(listing, "%s: Arduino %s, with version %d of FIRST's firmware\n", path,
                 board_name(board), WIRE_VERSION);
    if (strcmp(name, path) != 0)
        buffer_print(listing, "  lasting name %s\n", name);
    buffer_print(
        listing,
        "  lines on pins 2 to 12 and 14 to %d; channels A0 to A%d, of 10 bits and 0 to 5 V\n",
        board_pins(board) - 1, board_channels(board) - 1);
    snprintf(remark, sizeof remark, "an Arduino %s", board_name(board));
    suggest(name, remark, number, rig);
    return true;
}
