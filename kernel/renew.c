/* Taking a machine back to how it started, which is much quicker than making another. */
#include <stdatomic.h>
#include <sys/param.h>

#include "kernel/wordsets/blocks.h"
#include "kernel/wordsets/wordsets.h"

/* So that a renewed machine goes on to take the same steps as a new one. */
static void forget_later_code(struct forth *forth)
{
    const struct instruction *end = (const void *)(forth->code.start + forth->code.used);
    struct word *words = forth->dictionary.words;
    for (struct word *word = words; word < words + forth->dictionary.count; word++) {
        word->flags &= (uint16_t)~WORD_PREPARED;
        word->store_end = (uint32_t)MIN(word->store_end, forth->store.used);
        if (word->entry >= end) {
            word->entry = NULL;
            word->code_end = 0;
        }
    }
}

void mark_beginning(struct forth *forth)
{
    forget_later_code(forth);
    forth->beginning = (struct beginning){
        .words = forth->dictionary.count,
        .wordlists = forth->dictionary.wordlists,
        .serial = forth->dictionary.serial,
        .order = forth->dictionary.order,
        .code = forth->code.used,
        .store = forth->store.used,
        .sources = forth->sources->count,
        .bottom = forth->bottom,
        .top = forth->top,
        .here = forth->here,
    };
}

static void renew_dictionary(struct forth *forth, const struct beginning *beginning)
{
    struct dictionary *dictionary = &forth->dictionary;
    drop_words(forth, beginning->words);
    dictionary->has_garbage = false;
    dictionary->system = beginning->words;
    dictionary->wordlists = beginning->wordlists;
    dictionary->serial = beginning->serial;
    dictionary->marks_used = 0;
    dictionary->order = beginning->order;
    forth->code.used = beginning->code;
    forth->store.used = beginning->store;
    forth->typed.used = 0;
    forget_later_code(forth);
}

static void renew_data(struct forth *forth, const struct beginning *beginning)
{
    struct heap *heap = &forth->heap;
    clear_pages(forth->memory + beginning->here, (size_t)(forth->top - beginning->here));
    clear_pages(forth->memory + forth->bottom, (size_t)(beginning->bottom - forth->bottom));
    if (heap->is_used)
        clear_pages(heap->marks, ((size_t)-forth->bottom / HEAP_GRAIN + 1) * sizeof *heap->marks);
    *heap = (struct heap){.room = heap->room, .marks = heap->marks};
    forth->bottom = beginning->bottom;
    forth->top = beginning->top;
    forth->here = forth->floor = beginning->here;
    forth->allotter = NULL;
    forth->lent_from = forth->lent_to = 0;
    forth->stored_to = forth->here;
    forth->stores_astray = false;
}

void forth_renew(struct forth *forth, const struct forth_host *host)
{
    release_after(forth, forth->loader, forth->beginning.sources);
    renew_dictionary(forth, &forth->beginning);
    renew_data(forth, &forth->beginning);
    blocks_reset(forth->blocks);
    forth_protect(forth, false);
    forth->optimise = true;
    forth->host = host ? *host : (struct forth_host){0};
}

static struct forth *_Atomic spare;

struct forth *forth_start(const struct forth_host *host, bool bare, struct error *error)
{
    struct forth *forth = bare ? NULL : atomic_exchange(&spare, NULL);
    if (forth) {
        forth_renew(forth, host);
        return forth;
    }
    forth = forth_new(host, error);
    if (forth && !bare && !forth_use_dialect(forth, error)) {
        forth_free(forth);
        return NULL;
    }
    return forth;
}

void forth_recycle(struct forth *forth)
{
    forth_free(atomic_exchange(&spare, forth));
}

__attribute__((destructor)) static void free_spare(void)
{
    forth_recycle(NULL);
}
