#include "console/server/listener.h"

#include <errno.h>
#include <grp.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

static bool clear_the_way(const struct sockaddr_un *address, struct error *error)
{
    struct stat status;
    if (lstat(address->sun_path, &status) != 0)
        return true;
    if (!S_ISSOCK(status.st_mode))
        return FAIL(error, "%s: that is a file, not a socket", address->sun_path);
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    bool dead = connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 &&
                errno == ECONNREFUSED;
    close(probe);
    if (!dead)
        return FAIL(error, "%s: another `first serve` is running there", address->sun_path);
    unlink(address->sun_path);
    return true;
}

static bool admit_group(const char *path, const char *name, struct error *error)
{
    const struct group *group = getgrnam(name);
    if (!group)
        return FAIL(error, "--group: this system has no group %s", name);
    return (chown(path, (uid_t)-1, group->gr_gid) == 0 && chmod(path, 0660) == 0) ||
           FAIL(error, "%s: cannot give it to the group %s: %s", path, name, strerror(errno));
}

bool listener_open(struct listener *listener, const char *path, const char *group,
                   struct error *error)
{
    const struct sockaddr_un *address = &listener->address;
    if (!socket_address(path, false, &listener->address, error) || !clear_the_way(address, error))
        return false;
    listener->socket = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    /* The socket is born closed to others. */
    mode_t mask = umask(0177);
    int bound = bind(listener->socket, (const struct sockaddr *)address, sizeof *address);
    umask(mask);
    if (bound != 0) {
        error_set(error, "%s: cannot make the socket: %s", address->sun_path, strerror(errno));
        close(listener->socket);
        return false;
    }
    if ((!group || admit_group(address->sun_path, group, error)) &&
        (listen(listener->socket, SOMAXCONN) == 0 ||
         FAIL(error, "%s: cannot listen: %s", address->sun_path, strerror(errno))))
        return true;
    listener_close(listener);
    return false;
}

void listener_close(struct listener *listener)
{
    close(listener->socket);
    unlink(listener->address.sun_path);
}
