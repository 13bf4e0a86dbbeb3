#include "study/second_imports.h"

#include <inttypes.h>
#include <string.h>
#include <zlib.h>

#include "library/import/import.h"

#define REMEDY "A library is only added to, so import it into a new one."

/* Of a session's events, or of its first trial's samples. */
struct digest {
    uLong sum;
    char file[256];
};

static void digest_bytes(struct digest *digest, const void *bytes, size_t size)
{
    digest->sum = size > 0 ? crc32_z(digest->sum, bytes, size) : digest->sum;
}

static bool digest_event(void *digest, const struct event *event)
{
    digest_bytes(digest, &event->time, sizeof event->time);
    digest_bytes(digest, event->name, strlen(event->name));
    return true;
}

static bool digest_first_trial(void *digest, const struct trial *trial)
{
    digest_bytes(digest, trial->signal.raw, trial->signal.count * sizeof *trial->signal.raw);
    return false;
}

static bool find_file(void *context, const struct detail *detail)
{
    struct digest *digest = context;
    if (detail->kind == DETAIL_IMPORT && strcmp(detail->name, IMPORTED_FILE) == 0)
        snprintf(digest->file, sizeof digest->file, "%s", detail->text);
    return !digest->file[0];
}

static struct digest digest_of(struct library *library, int64_t session, bool has_events)
{
    struct digest digest = {0};
    struct error ignored;
    library_each_detail(library, session, find_file, &digest, &ignored);
    if (has_events)
        library_each_event(library, session, digest_event, &digest, &ignored);
    else
        library_each_trial(library, session, digest_first_trial, &digest, &ignored);
    return digest;
}

/* A mistake is mended soon after it is made, so only the latest sessions are looked at. */
static int64_t find_twin(struct library *target, int64_t last, const struct digest *digest)
{
    enum { LOOKED_AT = 200 };
    for (int64_t session = last; session > 0 && session > last - LOOKED_AT && digest->sum != 0;
         session--) {
        struct digest other = {0};
        struct error ignored;
        library_each_detail(target, session, find_file, &other, &ignored);
        if (strcmp(other.file, digest->file) == 0 &&
            digest_of(target, session, false).sum == digest->sum)
            return session;
    }
    return 0;
}

void question_import(struct study *study, struct library *source,
                     const struct study_session *listed, struct library *target,
                     const struct copied *copied, int64_t before)
{
    if (listed->session.protocol[0] || copied->session == 0 ||
        copied->kind != (listed->is_medpc ? COPIED_NOTHING : COPIED_WHOLE))
        return;
    const struct digest digest = digest_of(source, listed->session.id, listed->is_medpc);
    int64_t twin;
    if (listed->is_medpc && digest_of(target, copied->session, true).sum != digest.sum)
        study_warn(study,
                   "Warning: %s is already session %" PRId64
                   " of %s, with other times or names. These options have not changed it. " REMEDY,
                   digest.file, copied->session, library_path(target));
    else if (!listed->is_medpc && (twin = find_twin(target, before, &digest)) > 0)
        study_warn(study,
                   "Warning: %s is now in %s twice, as sessions %" PRId64 " and %" PRId64
                   ", with other options. " REMEDY,
                   digest.file, library_path(target), twin, copied->session);
}
