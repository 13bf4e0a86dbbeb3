/* What the kernel says of a device in /sys. The tests' stand-in cards replace this file. */
#ifndef FIRST_DRIVERS_COMEDI_SYSFS_H
#define FIRST_DRIVERS_COMEDI_SYSFS_H

#include <comedilib.h>
#include <stdbool.h>

/* Its place in the tree of hardware, as "../../devices/pci0000:00/0000:00:1e.0/comedi/comedi0". */
bool sysfs_place(comedi_t *device, char *place, size_t size);

#endif
