/* What of a study goes into an NWB file, and where. */
#ifndef FIRST_STUDY_NWB_FILE_H
#define FIRST_STUDY_NWB_FILE_H

#include "library/export/hdf5.h"
#include "study/scoring.h"

/* Some sessions in a row, with all their chosen subjects, or with just this one. */
struct nwb_contents {
    const struct study_session *sessions;
    size_t count;
    const struct subject *subject;
};

enum exit_status write_nwb_file(const struct scoring *scoring, const struct hdf5 *hdf5,
                                const struct nwb_contents *contents, const char *path);

#endif
