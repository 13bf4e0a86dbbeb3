#include "drivers/camera/probe.h"

#include <string.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "drivers/camera/driver.h"
#include "support/lasting_name.h"

bool names_a_camera(const char *name)
{
    enum { VIDEO_MAJOR = 81 };
    struct stat status;
    if (stat(name, &status) == 0)
        return S_ISCHR(status.st_mode) && major(status.st_rdev) == VIDEO_MAJOR;
    return strcmp(name, GENICAM) == 0 || strstr(name, "/video") || strstr(name, "/v4l/");
}

bool probe_camera(const char *name, int number, struct buffer *listing, struct buffer *rig,
                  struct error *error)
{
    const struct capture_kind *kind = capture_kind_for(name, error);
    struct buffer found = {0};
    char lasting[PATH_MAX];
    if (!kind || !kind->probe(name, listing, &found, error)) {
        error_prefix(error, "%s: ", name);
        buffer_free(&found);
        return false;
    }
    /* Webcams of one make often share a serial number, so they go by their sockets. */
    find_lasting_name(found.bytes, "/dev/v4l/by-path/*", NULL, lasting);
    if (strcmp(lasting, found.bytes) != 0)
        buffer_print(listing, "  lasting name %s\n", lasting);
    buffer_print(rig,
                 "\nCAMERA %s\n640 480 PICTURE-SIZE   %d FRAME-RATE\n\\ 2 MS EXPOSURE   0 GAIN\n0 "
                 "EYE eyelid%.0d   \\ `first rig camera` sets it up\n",
                 lasting, kind == &v4l2_captures ? 30 : 200, number > 0 ? number + 1 : 0);
    buffer_free(&found);
    return true;
}
