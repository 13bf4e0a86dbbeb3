#include "console/server/wire.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

static const char SYSTEM_SOCKET[] = "/run/first/first.socket";

bool receive(int socket, struct inflow *inflow)
{
    enum { CHUNK = 1 << 16 };
    buffer_drop(&inflow->bytes, inflow->position);
    inflow->position = 0;
    ssize_t got = recv(socket, buffer_reserve(&inflow->bytes, CHUNK), CHUNK, MSG_DONTWAIT);
    if (got <= 0)
        return got < 0 && (errno == EAGAIN || errno == EINTR);
    inflow->bytes.length += (size_t)got;
    struct frame frame;
    peek_frame(inflow, &frame);
    return frame.size <= LONGEST_FRAME;
}

bool transmit(int socket, struct buffer *outflow)
{
    if (outflow->length == 0)
        return true;
    ssize_t sent = send(socket, outflow->bytes, outflow->length, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent > 0)
        buffer_drop(outflow, (size_t)sent);
    return sent >= 0 || errno == EAGAIN || errno == EINTR;
}

/* Another user must not be able to put a socket of theirs where ours is looked for. */
static bool own_folder(char *folder, size_t size, bool create, struct error *error)
{
    const char *runtime = getenv("XDG_RUNTIME_DIR");
    if (runtime && runtime[0] == '/') {
        snprintf(folder, size, "%s", runtime);
        return true;
    }
    snprintf(folder, size, "/tmp/first-%u", getuid());
    if (create)
        mkdir(folder, 0711);
    struct stat status;
    if (lstat(folder, &status) != 0)
        return !create || FAIL(error, "%s: cannot make it: %s", folder, strerror(errno));
    return (S_ISDIR(status.st_mode) && status.st_uid == getuid() && !(status.st_mode & 022)) ||
           FAIL(error, "%s is not a folder of yours alone. Use --socket.", folder);
}

bool socket_address(const char *path, bool is_client, struct sockaddr_un *address,
                    struct error *error)
{
    char usual[512];
    path = path ? path : getenv("FIRST_SOCKET");
    if (!path || !path[0]) {
        char folder[256];
        if (!own_folder(folder, sizeof folder, !is_client, error))
            return false;
        snprintf(usual, sizeof usual, "%s/first.socket", folder);
        bool use_system = is_client && access(usual, F_OK) != 0 && access("/run/first", F_OK) == 0;
        path = use_system ? SYSTEM_SOCKET : usual;
    }
    *address = (struct sockaddr_un){.sun_family = AF_UNIX};
    if (strlen(path) >= sizeof address->sun_path)
        return FAIL(error, "%s: a socket's path has at most %zu letters", path,
                    sizeof address->sun_path - 1);
    memcpy(address->sun_path, path, strlen(path));
    return true;
}

int call_server(const char *path, enum frame_kind kind, const char *argument, struct error *error)
{
    struct sockaddr_un address;
    if (!socket_address(path, true, &address, error))
        return -1;
    int server = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (server < 0 || connect(server, (const struct sockaddr *)&address, sizeof address) != 0) {
        error_set(error, "%s: cannot reach the server: %s. %s", address.sun_path, strerror(errno),
                  errno == EACCES ? "Only its owner and its --group can."
                                  : "Is `first serve` running?");
        if (server >= 0)
            close(server);
        return -1;
    }
    struct buffer greeting = {0}, outflow = {0};
    buffer_print(&greeting, GREETING "%.200s", argument);
    add_frame(&outflow, kind, greeting.bytes, greeting.length);
    transmit(server, &outflow);
    buffer_free(&greeting);
    buffer_free(&outflow);
    return server;
}
