#include "library/import/clip_names.h"

#include <ctype.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Takes off the end what only counts or separates. */
static char *without_number(char *name)
{
    size_t length = strlen(name);
    while (length > 0 && (isdigit((unsigned char)name[length - 1]) || name[length - 1] == ')'))
        length--;
    while (length > 0 && strchr("_-. (", name[length - 1]))
        length--;
    name[length] = '\0';
    return name;
}

static bool names_nobody(const char *name)
{
    static const char *const usual[] = {"",    "trial", "data", "clip", "video",
                                        "vid", "movie", "eye",  "t"};
    for (size_t i = 0; i < COUNT_OF(usual); i++)
        if (strcasecmp(name, usual[i]) == 0)
            return true;
    return false;
}

/* What a kept clip says; or the clip's name without its number; or else its folder's. */
static const char *owner_of_clip(const struct recording *recording, const struct clips *clips,
                                 size_t index, char name[256])
{
    const struct description *said = &recording->blocks[index].said;
    char folder[PATH_MAX];
    if (said->given[FIELD_SUBJECT])
        return said->texts[FIELD_SUBJECT];
    subject_of_path(clips->items[index].path, name);
    if (names_nobody(without_number(name)) && realpath(clips->items[index].path, folder) &&
        strrchr(folder, '/') > folder) {
        *strrchr(folder, '/') = '\0';
        snprintf(name, 256, "%.255s", basename(folder));
    }
    return name[0] ? name : recording->traces->subject;
}

void name_subject(struct recording *recording, const struct clips *clips)
{
    const struct import *import = recording->import;
    char first[256], other[256];
    if (clips->count < 2 || import->options->subject)
        return;
    const char *owner = recording->traces->subject =
        names_keep(&recording->traces->texts, owner_of_clip(recording, clips, 0, first));
    size_t alike = 1;
    while (alike < clips->count &&
           strcmp(owner_of_clip(recording, clips, alike, other), owner) == 0)
        alike++;
    if (alike < clips->count && !import->options->trials)
        buffer_print(
            import->notes,
            "Warning: %s and %s may be of different subjects, but were taken for one session, and "
            "measured with one region. Give each subject's clips by themselves.\n",
            import->path, clips->items[alike].path);
    if (!recording->blocks->said.given[FIELD_SUBJECT] && !import->options->trials &&
        !import->options->chosen_subject)
        import_note(import,
                    "the clips were taken to be of the subject %s. --subject names another.",
                    owner);
}
