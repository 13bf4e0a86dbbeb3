#include "drivers/comedi/sysfs.h"

#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <unistd.h>

bool sysfs_place(comedi_t *device, char *place, size_t size)
{
    struct stat node;
    if (fstat(comedi_fileno(device), &node) != 0)
        return false;
    char link[64];
    snprintf(link, sizeof link, "/sys/dev/char/%u:%u", major(node.st_rdev), minor(node.st_rdev));
    ssize_t length = readlink(link, place, size - 1);
    place[length > 0 ? length : 0] = '\0';
    return length > 0;
}
