/*
 * Keeps one session's data safe while its library may be locked, full or failing.
 *
 * What the library refuses goes to a rescue library, as a session that continues this one, and is
 * also held and offered again. Once the library has taken it all, the rescue file is removed.
 *
 * If the library itself goes, a rescue library gets the whole session, under its own identity.
 */
#ifndef FIRST_RECORDER_STORE_H
#define FIRST_RECORDER_STORE_H

#include "recorder/backlog.h"
#include "recorder/rescue_files.h"

struct store;

/*
 * Adds the session, with the subjects and details of `header`, which the store takes over.
 * Sets session->id.
 */
struct store *store_open(const char *path, struct session *session, struct backlog *header,
                         struct error *error);
/* The library's path, and the session as it has it. */
const char *store_library(const struct store *store);
const struct session *store_session(const struct store *store);
/* Where to put what the next store_commit is to save. */
struct backlog *store_backlog(struct store *store);
/* False if the data is only in memory. Adds to `news` whatever the operator must be told. */
bool store_commit(struct store *store, struct buffer *news);
/* Makes the library's own file hold what is committed, so that it can be parted from its log. */
void store_fold(struct store *store);
/* As store_commit, and then a last, patient try at the library itself. */
bool store_settle(struct store *store, struct buffer *news);
/* False if some of the data is not in the library; `news` then says where it is. */
bool store_close(struct store *store, struct buffer *news);

#endif
