/* An item is its kind, its struct, and then whatever the struct points to. All are aligned. */
#include "recorder/backlog.h"

#include <string.h>

#include "library/samples.h"

enum item_kind { ITEM_SUBJECT, ITEM_DETAIL, ITEM_EVENT, ITEM_TRIAL, ITEM_SIGNAL, ITEM_END };

struct session_end {
    const char *outcome;
    nanos length;
};

union item {
    struct subject subject;
    struct detail detail;
    struct event event;
    struct trial trial;
    struct owned_signal owned;
    struct session_end ending;
};

#define SIZE_AND(type, ...)                                                                        \
    sizeof(struct type),                                                                           \
    {                                                                                              \
        __VA_ARGS__                                                                                \
    }
#define TEXT(type, field) (offsetof(struct type, field) + 1)

/* For each kind: its size, and one more than the offset of each text in it. */
static const struct layout {
    size_t size, texts[10];
} layouts[] = {
    [ITEM_SUBJECT] = {SIZE_AND(subject, TEXT(subject, name), TEXT(subject, group),
                               TEXT(subject, species), TEXT(subject, sex), TEXT(subject, born),
                               TEXT(subject, age), TEXT(subject, levels))},
    [ITEM_DETAIL] = {SIZE_AND(detail, TEXT(detail, name), TEXT(detail, text))},
    [ITEM_EVENT] = {SIZE_AND(event, TEXT(event, subject), TEXT(event, name), TEXT(event, text))},
    [ITEM_TRIAL] = {SIZE_AND(trial, TEXT(trial, subject), TEXT(trial, group), TEXT(trial, label),
                             TEXT(trial, type), TEXT(trial, delivered), TEXT(trial, extra),
                             TEXT(trial, inputs), TEXT(trial, signal.name),
                             TEXT(trial, signal.units))},
    [ITEM_SIGNAL] = {SIZE_AND(owned_signal, TEXT(owned_signal, subject),
                              TEXT(owned_signal, signal.name), TEXT(owned_signal, signal.units))},
    [ITEM_END] = {SIZE_AND(session_end, TEXT(session_end, outcome))},
};

static size_t aligned(size_t size)
{
    return (size + 7) / 8 * 8;
}

static void put(struct backlog *backlog, const void *bytes, size_t size)
{
    static const char padding[8];
    buffer_add(&backlog->items, bytes, size);
    buffer_add(&backlog->items, padding, aligned(size) - size);
}

static const void *take(const char **at, size_t size)
{
    const char *start = *at;
    *at += aligned(size);
    return start;
}

static void put_item(struct backlog *backlog, enum item_kind kind, const void *item)
{
    put(backlog, &kind, sizeof kind);
    put(backlog, item, layouts[kind].size);
    for (const size_t *offset = layouts[kind].texts; *offset; offset++) {
        const char *text;
        memcpy(&text, (const char *)item + *offset - 1, sizeof text);
        put(backlog, text, strlen(text) + 1);
    }
}

static enum item_kind take_item(const char **at, union item *item)
{
    enum item_kind kind = *(const enum item_kind *)take(at, sizeof kind);
    memcpy(item, take(at, layouts[kind].size), layouts[kind].size);
    for (const size_t *offset = layouts[kind].texts; *offset; offset++) {
        const char *text = take(at, strlen(*at) + 1);
        memcpy((char *)item + *offset - 1, &text, sizeof text);
    }
    return kind;
}

void backlog_subject(struct backlog *backlog, const struct subject *subject)
{
    put_item(backlog, ITEM_SUBJECT, subject);
}

bool backlog_detail(void *backlog, const struct detail *detail)
{
    put_item(backlog, ITEM_DETAIL, detail);
    return true;
}

void backlog_event(struct backlog *backlog, const struct event *event)
{
    put_item(backlog, ITEM_EVENT, event);
}

static void put_samples(struct backlog *backlog, const struct signal *signal)
{
    struct buffer samples = {0};
    const char *encoding = samples_encode(signal->raw, signal->count, &samples);
    put(backlog, encoding, strlen(encoding) + 1);
    put(backlog, &samples.length, sizeof samples.length);
    put(backlog, samples.bytes, samples.length);
    buffer_free(&samples);
}

void backlog_trial(struct backlog *backlog, const struct trial *trial)
{
    put_item(backlog, ITEM_TRIAL, trial);
    put_samples(backlog, &trial->signal);
}

void backlog_signal(struct backlog *backlog, const struct owned_signal *owned)
{
    put_item(backlog, ITEM_SIGNAL, owned);
    put_samples(backlog, &owned->signal);
}

void backlog_end(struct backlog *backlog, const char *outcome, nanos length)
{
    put_item(backlog, ITEM_END, &(struct session_end){outcome, length});
}

static void take_samples(const char **at, struct signal *signal, struct buffer *samples)
{
    const char *encoding = take(at, strlen(*at) + 1);
    size_t size = *(const size_t *)take(at, sizeof size);
    /* This fails only for too many samples, which the library refuses by their count. */
    samples_decode(encoding, take(at, size), size, samples);
    signal->raw = (const void *)samples->bytes;
}

static bool write_item(const char **at, struct buffer *samples, struct library *library,
                       int64_t session, struct error *error)
{
    union item item;
    switch (take_item(at, &item)) {
    case ITEM_SUBJECT:
        return library_add_subject(library, session, &item.subject, error);
    case ITEM_DETAIL:
        return library_add_detail(library, session, &item.detail, error);
    case ITEM_EVENT:
        return library_add_event(library, session, &item.event, error);
    case ITEM_TRIAL:
        take_samples(at, &item.trial.signal, samples);
        return library_add_trial(library, session, &item.trial, error);
    case ITEM_SIGNAL:
        take_samples(at, &item.owned.signal, samples);
        return library_add_signal(library, session, &item.owned, error);
    default:
        return library_end_session(library, session, item.ending.outcome, item.ending.length,
                                   error);
    }
}

bool backlog_write(const struct backlog *backlog, size_t position, struct library *library,
                   int64_t session, struct error *error)
{
    const char *start = buffer_text(&backlog->items);
    struct buffer samples = {0};
    bool ok = true;
    for (const char *at = start + position; ok && at < start + backlog->items.length;)
        ok = write_item(&at, &samples, library, session, error);
    buffer_free(&samples);
    return ok;
}
