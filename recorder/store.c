#include "recorder/store.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "drivers/clock.h"
#include "recorder/spare.h"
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
    char *texts[7];
    struct backlog header, held;
    struct spare spare; /* all that came between the header and what is held */
    size_t rescued;     /* how much of `held` the rescue file has */
    bool failing;       /* the library refused the last offer */
    bool stranded;      /* and so did every rescue file */
    bool given_up;      /* some data is in rescue files only */
    bool lost;          /* a file went with data in it, so a rescue file must have it all */
    bool doubted;       /* the library came without its log, which is yet to be said */
    nanos next_offer;   /* to a failing library */
    struct buffer kept; /* the paths of those rescue files, each with its NUL */
};

static bool begin_session(struct target *target, struct session *session,
                          const struct backlog *header, struct error *error)
{
    target->library = library_open(target->path, LIBRARY_ADD, error);
    if (!target->library)
        return false;
    bool added = library_add_session(target->library, session, error);
    if (added)
        library_claim_session(target->library, session);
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
    const char **texts[] = {&own->uuid,    &own->date,    &own->protocol, &own->rule,
                            &own->station, &own->program, &own->resumes};
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        *texts[i] = store->texts[i] = copy_text(*texts[i]);
}

static void free_store(struct store *store)
{
    for (size_t i = 0; i < COUNT_OF(store->texts); i++)
        free(store->texts[i]);
    buffer_free(&store->header.items);
    buffer_free(&store->held.items);
    spare_free(&store->spare);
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
    store->doubted = library_lacked_log(store->main.library);
    return store;
}

const char *store_library(const struct store *store)
{
    return store->main.path;
}

const struct session *store_session(const struct store *store)
{
    return &store->session;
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
        buffer_add(&store->kept, store->rescue.path, strlen(store->rescue.path) + 1);
    else
        unlink(store->rescue.path);
}

/* The library could now take only a session with a hole in it. */
static void give_up_library(struct store *store)
{
    store->given_up = true;
    spare_take(&store->spare, &store->held, store->rescued);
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
    spare_take(&store->spare, &store->held, store->held.items.length);
    store->rescued = 0;
    store->failing = store->stranded = false;
    return true;
}

static bool start_rescue_in(struct store *store, const char *folder)
{
    struct target *rescue = &store->rescue;
    if (!create_rescue_file(folder, store->session.uuid, rescue->path))
        return false;
    struct session session = store->session;
    session.resumes = store->lost ? session.resumes : session.uuid;
    session.uuid = store->lost ? session.uuid : "";
    struct error error;
    if (begin_session(rescue, &session, &store->header, &error) &&
        (!store->lost || spare_write(&store->spare, rescue->library, rescue->session, &error)) &&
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

/* A rescue file with the whole session has all that the earlier ones had. */
static void remove_kept(struct store *store)
{
    for (size_t at = 0; at < store->kept.length; at += strlen(store->kept.bytes + at) + 1)
        unlink(store->kept.bytes + at);
    buffer_clear(&store->kept);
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
        buffer_print(news, "Nothing is lost: the %s is going to %s.\n",
                     store->lost ? "whole session" : "data", store->rescue.path);
        if (store->lost)
            remove_kept(store);
    }
    store->rescued = store->held.items.length;
    if (store->given_up || store->rescued > MOST_HELD)
        give_up_library(store);
    return true;
}

static bool has_gone(struct target *target, struct buffer *news)
{
    struct error error;
    if (!target->library)
        return false;
    if (library_check_presence(target->library, &error)) {
        library_fold_log(target->library, FOLD_IF_DUE);
        return false;
    }
    buffer_print(news, "%s\n", error.text);
    library_close(target->library);
    target->library = NULL;
    return true;
}

static void watch_files(struct store *store, struct buffer *news)
{
    if (has_gone(&store->rescue, news)) {
        store->rescued = 0;
        store->lost |= store->given_up;
    }
    if (has_gone(&store->main, news) && !store->lost) {
        close_rescue(store, true);
        store->rescued = 0;
        store->lost = store->given_up = true;
    }
}

static bool is_durable(const struct store *store)
{
    return store->rescued == store->held.items.length && (!store->lost || store->rescue.library);
}

bool store_commit(struct store *store, struct buffer *news)
{
    if (store->doubted)
        buffer_print(news, LACKED_LOG_WARNING "\n", store->main.path);
    store->doubted = false;
    watch_files(store, news);
    bool worth_offering = !store->failing || monotonic_time() >= store->next_offer;
    if (!store->given_up && store->held.items.length > 0 && worth_offering &&
        offer_to_library(store, news))
        return true;
    return is_durable(store) || rescue_held(store, news);
}

void store_fold(struct store *store)
{
    if (store->main.library)
        library_fold_log(store->main.library, FOLD_NOW);
}

bool store_settle(struct store *store, struct buffer *news)
{
    store_commit(store, news);
    if (!store->given_up && store->held.items.length > 0) {
        library_set_patience(store->main.library, LAST_PATIENCE);
        offer_to_library(store, news);
    }
    /* A file may have gone during those last writes. */
    bool was_durable = is_durable(store);
    watch_files(store, news);
    return is_durable(store) || (was_durable && rescue_held(store, news));
}

static void tell_where(const struct store *store, struct buffer *news)
{
    if (store->lost)
        buffer_print(news, "%s lacks this session, or its end. Add it", store->main.path);
    else
        buffer_print(news,
                     "%s lacks the end of this session. When it can be written again, add "
                     "the rest",
                     store->main.path);
    buffer_add_text(news, " with `first merge FILE -o LIBRARY`, from:\n");
    for (size_t at = 0; at < store->kept.length; at += strlen(store->kept.bytes + at) + 1)
        buffer_print(news, "%s\n", store->kept.bytes + at);
}

bool store_close(struct store *store, struct buffer *news)
{
    bool durable = is_durable(store), whole = !store->given_up && store->held.items.length == 0;
    close_rescue(store, true);
    library_close(store->main.library);
    if (store->kept.length > 0)
        tell_where(store, news);
    if (!durable)
        buffer_print(news, "%s session's data could not be saved anywhere.\n",
                     store->lost ? "Some or all of this" : "The last of this");
    free_store(store);
    return whole;
}
