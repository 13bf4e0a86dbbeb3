#include "drivers/arduino/port.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/serial.h>
#include <poll.h>
#include <string.h>
#include <sys/file.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#define IN_USE "%s is in use. Close the other FIRST, or the Arduino IDE's serial monitor."

static void explain_refusal(const char *path, struct error *error)
{
    if (errno == ENOENT || errno == ENODEV || errno == ENXIO)
        error_set(error,
                  "cannot open %s: there is no such port. Plug the board in. `first rig probe` "
                  "lists the ports.",
                  path);
    else if (errno == EACCES)
        error_set(error,
                  "cannot open %s: permission denied. Add yourself to the group dialout, and log "
                  "in again.",
                  path);
    else if (errno == EBUSY)
        error_set(error, IN_USE, path);
    else
        error_set(error, "cannot open %s: %s. `first rig probe` lists the ports.", path,
                  strerror(errno));
}

/* A pseudo-terminal has none. */
static bool has_modem_lines(int port)
{
    int lines;
    return ioctl(port, TIOCMGET, &lines) == 0;
}

static bool set_up(int port, const char *path, struct error *error)
{
    struct termios mode;
    if (tcgetattr(port, &mode) != 0)
        return FAIL(error, "%s is not a serial port. `first rig probe` lists the ports.", path);
    if (flock(port, LOCK_EX | LOCK_NB) != 0)
        return FAIL(error, IN_USE, path);
    cfmakeraw(&mode);
    mode.c_iflag &= ~(tcflag_t)(IXOFF | IXANY);
    mode.c_cflag = (mode.c_cflag & ~(tcflag_t)(CRTSCTS | CSTOPB)) | CLOCAL | CREAD;
    /* So that a read gives 0 only when the port has gone. */
    mode.c_cc[VMIN] = 1;
    mode.c_cc[VTIME] = 0;
    if (cfsetspeed(&mode, B115200) != 0 || tcsetattr(port, TCSANOW, &mode) != 0)
        return FAIL(error, "cannot set %s to 115,200 baud: %s.", path, strerror(errno));
    tcflush(port, TCIOFLUSH);
    /* This keeps out programs that ignore the lock. On a pseudo-terminal it would outlive a crash.
     */
    if (has_modem_lines(port))
        ioctl(port, TIOCEXCL);
    /* An FTDI bridge otherwise holds bytes back for 16 ms. */
    struct serial_struct serial;
    if (ioctl(port, TIOCGSERIAL, &serial) == 0) {
        serial.flags |= (int)ASYNC_LOW_LATENCY;
        ioctl(port, TIOCSSERIAL, &serial);
    }
    return true;
}

int port_open(const char *path, struct error *error)
{
    int port = open(path, O_RDWR | O_NOCTTY | O_NONBLOCK | O_CLOEXEC);
    if (port < 0) {
        explain_refusal(path, error);
    } else if (!set_up(port, path, error)) {
        close(port);
        return -1;
    }
    return port;
}

/* A close would wait for half a minute if the board took no more bytes. */
void port_close(int port)
{
    int waiting = 0;
    for (int tries = 0; tries < 50 && ioctl(port, TIOCOUTQ, &waiting) == 0 && waiting > 0; tries++)
        poll(NULL, 0, 1);
    if (waiting > 0)
        tcflush(port, TCOFLUSH);
    ioctl(port, TIOCNXCL);
    close(port);
}

static ssize_t moved(ssize_t count)
{
    return count > 0 ? count : count < 0 && (errno == EAGAIN || errno == EINTR) ? 0 : -1;
}

ssize_t port_read(int port, uint8_t *bytes, size_t size)
{
    return moved(read(port, bytes, size));
}

ssize_t port_write(int port, const uint8_t *bytes, size_t size)
{
    return moved(write(port, bytes, size));
}

void port_await(int port, nanos patience)
{
    ppoll(&(struct pollfd){port, POLLIN, 0}, 1,
          &(struct timespec){patience / SECOND, patience % SECOND}, NULL);
}
