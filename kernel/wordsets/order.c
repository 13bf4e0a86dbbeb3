/* Word lists and the search order. */
#include "kernel/wordsets/wordsets.h"

static uint32_t checked_wordlist(struct task *task, ucell wordlist)
{
    if (wordlist < FORTH_WORDLIST || wordlist > task->forth->dictionary.wordlists)
        task_throw_message(task, THROW_INVALID_NUMBER, "that is not a word list");
    return (uint32_t)wordlist;
}

static uint32_t pop_wordlist(struct task *task)
{
    return checked_wordlist(task, (ucell)task_pop(task));
}

WORD(new_wordlist)
{
    if (task->forth->dictionary.wordlists == UINT32_MAX)
        task_throw(task, THROW_DICTIONARY_FULL);
    task_push(task, ++task->forth->dictionary.wordlists);
}

WORD(get_current)
{
    task_push(task, task->forth->dictionary.order.current);
}

WORD(set_current)
{
    task->forth->dictionary.order.current = pop_wordlist(task);
}

WORD(get_order)
{
    const struct search_order *order = &task->forth->dictionary.order;
    for (uint32_t i = 0; i < order->count; i++)
        task_push(task, order->lists[i]);
    task_push(task, order->count);
}

WORD(set_order)
{
    struct search_order order = {
        {FORTH_WORDLIST, FORTH_WORDLIST}, 2, task->forth->dictionary.order.current};
    cell count = task_pop(task);
    if (count < -1 || count > LONGEST_ORDER)
        task_throw(task, THROW_ORDER_OVERFLOW);
    if (count >= 0)
        order.count = (uint32_t)count;
    while (count-- > 0)
        order.lists[count] = pop_wordlist(task);
    task->forth->dictionary.order = order;
}

/* ( c-addr u wid -- nt | 0 ) */
WORD(find_name_in)
{
    uint32_t wordlist = pop_wordlist(task);
    const struct word *word =
        find_in(task->forth, task->input->source, task_pop_text(task), wordlist);
    task_push(task, word ? word->xt : 0);
}

/* ( nt1 | 0 wid -- nt2 | 0 ) The word before nt1 in a list, or its newest. */
WORD(older_name)
{
    uint32_t wordlist = pop_wordlist(task);
    const struct dictionary *dictionary = &task->forth->dictionary;
    const struct word *newer = word_of(task->forth, task_pop(task));
    const struct word *start = newer ? newer : &dictionary->words[dictionary->count];
    const struct word *word = start - 1;
    while (word > dictionary->words &&
           (word->wordlist != wordlist ||
            (word->flags & (WORD_LINKED | WORD_INTERNAL)) != WORD_LINKED))
        word--;
    task_charge(task, (start - word) / 4);
    task_push(task, word > dictionary->words ? word->xt : 0);
}

static const struct c_word words[] = {
    {"WORDLIST", "( -- wid )", "Makes an empty word list.", new_wordlist, 0},
    {"GET-CURRENT", "( -- wid )", "The list that new words go into.", get_current, 0},
    {"SET-CURRENT", "( wid -- )", "Chooses the list that new words go into.", set_current, 0},
    {"GET-ORDER", "( -- widn ... wid1 n )", "The search order; wid1 is searched first.", get_order,
     0},
    {"SET-ORDER", "( widn ... wid1 n -- )", "Sets the search order; -1 sets the smallest.",
     set_order, 0},
    {"FIND-NAME-IN", "( c-addr u wid -- nt | 0 )", "Looks a name up in one word list.",
     find_name_in, 0},
    INTERNAL("(OLDER)", older_name, 0),
};
WORD_SET(order_words, "The search order", words);
