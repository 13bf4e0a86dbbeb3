/* Throwing. CATCH is in machine.c, and what a THROW does in task.c. */
#include <sys/param.h>

#include "kernel/wordsets/wordsets.h"

/* ( n -- ) A code that was caught and is thrown again keeps its message. */
WORD(throw_code)
{
    cell code = task_pop(task);
    task->message_is_new = code == task->message_code;
    task_throw(task, code);
}

/* ( c-addr u -- ) */
WORD(throw_text)
{
    struct span text = task_pop_text(task);
    text.length = MIN(text.length, sizeof task->message);
    task_fail(task, "%.*s", SPAN(text));
}

static const struct c_word words[] = {
    INTERNAL("(THROW)", throw_code, 0),
    INTERNAL("(FAIL)", throw_text, 0),
};
WORD_SET(exception_words, "Errors", words);
