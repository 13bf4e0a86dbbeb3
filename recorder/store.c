#include "recorder/store.h"

#include <dirent.h>
#include <fnmatch.h>
#include <libgen.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/clock.h"
#include "support/memory.h"

/* Past this, the library is given up and the rescue file alone holds the rest. */
enum { MOST_HELD = 16 << 20 };
static const nanos PATIENCE = 200 * MILLISECOND, LAST_PATIENCE = 5 * SECOND, RETRY = SECOND;

struct target {
    struct library *library;
    int64_t session;
    char path[PATH_MAX];
};

struct store {
    struct target main, rescue;
    struct session session; /* its texts are in `texts` */
    char *texts[6];
    struct backlog header, held;
    size_t rescued;     /* how much of `held` the rescue file has */
    bool failing;       /* the library refused the last offer */
    bool stranded;      /* and so did every rescue file */
    bool given_up;      /* some data is in rescue files only */
    nanos next_offer;   /* to a failing library */
    struct buffer kept; /* the paths of those rescue files, a line each */
};

static bool begin_session(struct target *target, struct session *session,
                          const struct backlog *header, struct error *error)
{
    target->library = library_open(target->path, LIBRARY_ADD, error);
    if (!target->library)
        return false;
    bool added = library_add_session(target->library, session, error);
    if (added)
        library_claim_session(target->library, session->id);
    if (added && backlog_write(header, 0, target->library, session->id, error) &&
        library_commit(target->library, error)) {
        target->session = session->id;
        library_set_patience(target->library, PATIENCE);
        return true;
    }
    library_close(target->library);
    target->library = NULL;
    return false;
}

static void keep_session(struct store *store, const struct session *session)
{
    struct session *own = &store->session;
    *own = *session;
    const char **texts[] = {&own->uuid, &own->date,    &own->protocol,
                            &own->rule, &own->station, &own->program};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = store->texts[i] = copy_text(*texts[i]);
}

static void free_store(struct store *store)
{
    for (size_t i = 0; i < COUNT_OF(store->texts); i++)
        free(store->texts[i]);
    buffer_free(&store->header.items);
    buffer_free(&store->held.items);
    buffer_free(&store->kept);
    free(store);
}

struct store *store_open(const char *path, struct session *session, struct backlog *header,
                         struct error *error)
{
    struct store *store = allocate(1, sizeof *store);
    store->header = *header;
    *header = (struct backlog){0};
    snprintf(store->main.path, sizeof store->main.path, "%s", path);
    if (!begin_session(&store->main, session, &store->header, error)) {
        free_store(store);
        return NULL;
    }
    keep_session(store, session);
    return store;
}

struct backlog *store_backlog(struct store *store)
{
    return &store->held;
}

static bool write_held(struct store *store, struct target *target, size_t position,
                       struct error *error)
{
    return backlog_write(&store->held, position, target->library, target->session, error) &&
           library_commit(target->library, error);
}

static void close_rescue(struct store *store, bool keep)
{
    if (!store->rescue.library)
        return;
    library_close(store->rescue.library);
    store->rescue.library = NULL;
    if (keep)
        buffer_print(&store->kept, "%s\n", store->rescue.path);
    else
        unlink(store->rescue.path);
}

/* The library could now take only a session with a hole in it. */
static void give_up_library(struct store *store)
{
    store->given_up = true;
    buffer_drop(&store->held.items, store->rescued);
    store->rescued = 0;
}

static bool offer_to_library(struct store *store, struct buffer *news)
{
    struct error error;
    if (!write_held(store, &store->main, 0, &error)) {
        if (!store->failing)
            buffer_print(news, "%s\n", error.text);
        store->failing = true;
        store->next_offer = monotonic_time() + RETRY;
        library_set_patience(store->main.library, 0);
        return false;
    }
    if (store->failing)
        buffer_print(news, "%s can be written again, and has all the data.\n", store->main.path);
    library_set_patience(store->main.library, PATIENCE);
    close_rescue(store, false);
    buffer_clear(&store->held.items);
    store->rescued = 0;
    store->failing = store->stranded = false;
    return true;
}

/* The places for a rescue file, best first; NULL after the last. */
static const char *rescue_folder(const char *library, size_t index, char beside[PATH_MAX])
{
    const char *home = getenv("HOME");
    snprintf(beside, PATH_MAX, "%s", library);
    const char *folders[] = {dirname(beside), home ? home : ".", "/var/tmp", "/tmp", "/dev/shm"};
    return index < COUNT_OF(folders) ? folders[index] : NULL;
}

static bool start_rescue_in(struct store *store, const char *folder)
{
    struct target *rescue = &store->rescue;
    snprintf(rescue->path, sizeof rescue->path, "%s/rescue-%.8s-XXXXXX.first", folder,
             store->session.uuid);
    int file = mkstemps(rescue->path, sizeof ".first" - 1);
    if (file < 0)
        return false;
    close(file);
    struct session session = store->session;
    session.resumes = session.uuid;
    session.uuid = "";
    struct error error;
    if (begin_session(rescue, &session, &store->header, &error) &&
        write_held(store, rescue, 0, &error))
        return true;
    close_rescue(store, false);
    unlink(rescue->path);
    return false;
}

static bool start_rescue(struct store *store)
{
    char beside[PATH_MAX];
    const char *folder;
    for (size_t i = 0; (folder = rescue_folder(store->main.path, i, beside)); i++)
        if (start_rescue_in(store, folder))
            return true;
    return false;
}

bool find_rescue_file(const char *library, const char *uuid, char path[PATH_MAX])
{
    char beside[PATH_MAX], pattern[64];
    snprintf(pattern, sizeof pattern, "rescue-%.8s-*.first", uuid);
    const char *folder;
    bool found = false;
    for (size_t i = 0; !found && (folder = rescue_folder(library, i, beside)); i++) {
        DIR *listing = opendir(folder);
        for (const struct dirent *entry; listing && !found && (entry = readdir(listing));)
            if ((found = fnmatch(pattern, entry->d_name, 0) == 0))
                snprintf(path, PATH_MAX, "%.3800s/%s", folder, entry->d_name);
        if (listing)
            closedir(listing);
    }
    return found;
}

static bool rescue_held(struct store *store, struct buffer *news)
{
    struct error error;
    if (store->rescue.library && !write_held(store, &store->rescue, store->rescued, &error)) {
        close_rescue(store, true);
        give_up_library(store);
    }
    if (!store->rescue.library) {
        bool was_stranded = store->stranded;
        store->stranded = !start_rescue(store);
        if (store->stranded && !was_stranded)
            buffer_add_text(news, "No rescue file can be written either. Free some disk space.\n");
        if (store->stranded)
            return false;
        buffer_print(news, "Nothing is lost: the data is going to %s.\n", store->rescue.path);
    }
    store->rescued = store->held.items.length;
    if (store->given_up || store->rescued > MOST_HELD)
        give_up_library(store);
    return true;
}

bool store_commit(struct store *store, struct buffer *news)
{
    if (store->held.items.length == 0)
        return true;
    bool worth_offering = !store->failing || monotonic_time() >= store->next_offer;
    if (!store->given_up && worth_offering && offer_to_library(store, news))
        return true;
    return store->rescued == store->held.items.length || rescue_held(store, news);
}

bool store_settle(struct store *store, struct buffer *news)
{
    bool durable = store_commit(store, news);
    if (store->given_up || store->held.items.length == 0)
        return durable;
    library_set_patience(store->main.library, LAST_PATIENCE);
    return offer_to_library(store, news) || durable;
}

bool store_close(struct store *store, struct buffer *news)
{
    close_rescue(store, true);
    library_close(store->main.library);
    bool whole = !store->given_up && store->held.items.length == 0;
    if (store->kept.length > 0)
        buffer_print(news,
                     "%s lacks the end of this session. When it can be written again, add the "
                     "rest with `first merge FILE -o LIBRARY`, from:\n%s",
                     store->main.path, store->kept.bytes);
    if (store->rescued < store->held.items.length)
        buffer_add_text(news, "The last of this session's data could not be saved anywhere.\n");
    free_store(store);
    return whole;
}
