/* A PNG file of a feed's pictures, with rulers from which a region can be read off. */
#ifndef FIRST_CONSOLE_VIEW_SNAPSHOT_H
#define FIRST_CONSOLE_VIEW_SNAPSHOT_H

#include "console/view/overlay.h"

/* With a region, it shows the frames in which that is most open and most closed. */
bool write_snapshot(const struct picture_feed *feed, const struct eye *eye, const char *path,
                    struct error *error);

#endif
