/* Starting, running and stopping tasks, and THROW. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

#include "kernel/compiler/compiler.h"
#include "kernel/machine.h"

/* One mapping holds a task and all that is private to it. */
struct task_space {
    struct task task;
    struct input inputs[DEEPEST_INPUT];
    ucell stack[STACK_CELLS + STACK_SLACK];
    double floats[FLOAT_STACK_CELLS + STACK_SLACK];
    ucell returns[RETURN_STACK_CELLS + STACK_SLACK];
    struct call calls[RETURN_STACK_CELLS];
    cell side[SIDE_STACK_CELLS];
    struct catch_frame catches[MOST_CATCHES];
    char text[LONGEST_TEXT];
    struct definition definition;
};

struct task *task_new(struct forth *forth, void *owner)
{
    struct task_space *space = reserve(sizeof *space);
    struct user_area *user = heap_reserve(forth, sizeof *user);
    if (!space || !user) {
        fputs("first: out of memory\n", stderr);
        exit(EXIT_FAILURE);
    }
    struct task *task = &space->task;
    task->forth = forth;
    task->owner = owner;
    task->user = user;
    task->memory = forth->memory;
    task->words = forth->dictionary.words;
    task->word_mask = forth->dictionary.capacity - 1;
    task->sp = task->stack = space->stack;
    task->fp = task->floats = space->floats;
    task->rp = task->returns = space->returns;
    task->cp = task->calls = space->calls;
    task->return_limit = space->returns + RETURN_STACK_CELLS;
    task->input = task->inputs = space->inputs;
    task->input->line_text = (struct span){user->input, 0};
    task->side = space->side;
    task->catches = space->catches;
    task->text = space->text;
    task->definition = &space->definition;
    task->picture_start = PICTURE_SIZE;
    task->precision = DEFAULT_PRECISION;
    user->base = 10;
    task->next = forth->tasks;
    forth->tasks = task;
    return task;
}

void task_free(struct task *task)
{
    buffer_free(&task->scratch);
    munmap(task, sizeof(struct task_space));
}

void *task_owner(const struct task *task)
{
    return task->owner;
}

struct forth *task_forth(const struct task *task)
{
    return task->forth;
}

const char *task_error(const struct task *task)
{
    return task->error.text;
}

bool task_is_idle(const struct task *task)
{
    return task->state <= TASK_BYE;
}

/* ---- THROW ---- */

void task_throw(struct task *task, cell code)
{
    task->thrown = code ? code : THROW_ABORT;
    longjmp(task->escape, 1);
}

void task_throw_message(struct task *task, cell code, const char *format, ...)
{
    PRINT_ARGUMENTS(task->message, format);
    task->message_code = code;
    task->message_is_new = true;
    task_throw(task, code);
}

void task_check(struct task *task, bool worked, const struct error *error)
{
    if (!worked)
        task_fail(task, "%s", error->text);
}

void task_fail(struct task *task, const char *format, ...)
{
    char message[sizeof task->message];
    PRINT_ARGUMENTS(message, format);
    task_throw_message(task, THROW_MESSAGE, "%s", message);
}

void throw_invalid_address(struct task *task, cell address)
{
    task_throw_message(task, THROW_INVALID_ADDRESS, "invalid address %" PRId64, address);
}

void throw_invalid_token(struct task *task, cell xt)
{
    if (xt == 0)
        task_throw_message(task, THROW_INVALID_ADDRESS,
                           "0 is not an execution token: has a DEFER not been set with IS?");
    task_throw_message(task, THROW_INVALID_ADDRESS, "%" PRId64 " is not an execution token", xt);
}

void catch_begin(struct task *task, void *context)
{
    (void)context;
    if (task->catch_depth == MOST_CATCHES)
        task_throw(task, THROW_CATCH_OVERFLOW);
    task->catches[task->catch_depth] = (struct catch_frame){
        task_top(task, 1),
        task->cp,
        task->fp,
        task->side_depth,
        (uint32_t)(task->input - task->inputs),
        task_defining(task),
    };
    task->catch_depth++;
}

void catch_end(struct task *task, void *context)
{
    (void)context;
    task->catch_depth--;
}

void task_stop(struct task *task, enum task_state state)
{
    input_unwind(task, 0);
    task->rp = task->returns;
    task->cp = task->calls;
    task->side_depth = task->catch_depth = 0;
    task->state = state;
}

static void fail(struct task *task, cell code)
{
    report_error(task, code);
    task_stop(task, TASK_FAILED);
    definition_abandon(task);
    task->sp = task->stack;
    task->fp = task->floats;
    task->aborting = false;
    task->message_code = 0;
}

/* Returns from the innermost CATCH with the code. */
static void unwind(struct task *task, cell code)
{
    const struct catch_frame *frame = &task->catches[--task->catch_depth];
    input_unwind(task, frame->input_depth);
    if (task_defining(task) && !frame->was_defining)
        definition_abandon(task);
    task->side_depth = frame->side_depth;
    task->fp = frame->fp;
    task->sp = frame->sp;
    *task->sp++ = (ucell)code;
    task->cp = frame->cp - 1;
    task->ip = task->cp->ip;
    task->rp = task->cp->rp;
    task->state = TASK_PREEMPTED;
    task->after_call = true;
}

static void handle_throw(struct task *task)
{
    enum { THROW_STEPS = 20 };
    cell code = task->thrown;
    if (!task->message_is_new)
        task->message_code = 0;
    task->message_is_new = task->repeats = false;
    task->thrown = 0;
    task->progress = 0;
    task->budget -= THROW_STEPS;
    if (task->catch_depth > 0 && !task->aborting)
        unwind(task, code);
    else
        fail(task, code);
}

void task_abort(struct task *task, const char *message)
{
    snprintf(task->message, sizeof task->message, "%s", message);
    task->thrown = task->message_code = THROW_INTERRUPT;
    task->aborting = task->message_is_new = true;
}

/* ---- Running ---- */

void task_charge(struct task *task, int64_t steps)
{
    task->budget -= steps;
}

void task_suspend(struct task *task)
{
    task->state = TASK_SUSPENDED;
}

void task_retry(struct task *task)
{
    task_suspend(task);
    task->after_call = task->repeats = true;
    longjmp(task->escape, 1);
}

void task_repeat(struct task *task)
{
    task->repeats = true;
    /* Any state but the running one takes the inner interpreter back to task_run. */
    task->state = TASK_BLOCKED;
}

void task_execute(struct task *task, cell xt)
{
    /* There is room for this even on a full stack. */
    *task->sp++ = (ucell)xt;
    task->ip = task->forth->start;
    task->after_call = task->repeats = false;
    task->state = TASK_PREEMPTED;
}

static void run_slice(struct task *task)
{
    if (task->repeats) {
        task->sp -= task->ip->adjust;
        task->after_call = task->repeats = false;
    }
    if (_setjmp(task->escape) == 0)
        vm_run(task);
    if (task->repeats && task->state == TASK_BLOCKED)
        task->state = TASK_PREEMPTED;
}

enum task_state task_run(struct task *task, int64_t *budget)
{
    if (task->forth->undo && !task_foresee(task))
        return TASK_FAILED;
    task->budget = *budget;
    task_see_bounds(task);
    if (task->state == TASK_SUSPENDED)
        task->state = TASK_PREEMPTED;
    for (;;) {
        if (task->thrown && task->is_foreseeing)
            return TASK_FAILED;
        if (task->thrown)
            handle_throw(task);
        if (task->state != TASK_PREEMPTED || task->budget <= 0)
            break;
        run_slice(task);
    }
    *budget = task->budget > 0 ? task->budget : 0;
    return task->state;
}

void task_serve(struct task *task)
{
    if (task->state != TASK_BLOCKED || task->thrown)
        return;
    if (_setjmp(task->escape) == 0)
        task->ip->binding->run(task, task->ip->binding->context);
    task->state = TASK_PREEMPTED;
}

bool task_wants_keyboard(const struct task *task)
{
    return task->state == TASK_BLOCKED && (task->ip->binding->flags & WORD_KEYBOARD);
}

bool task_finish(struct task *task, int64_t budget, struct error *error)
{
    for (;;) {
        switch (task_run(task, &budget)) {
        case TASK_DONE:
        case TASK_BYE:
            return true;
        case TASK_FAILED:
            return FAIL(error, "%s", task_error(task));
        case TASK_BLOCKED:
            task_serve(task);
            break;
        case TASK_PREEMPTED:
            task_abort(task, "this has run for too long: is it an endless loop?");
            break;
        case TASK_SUSPENDED:
            task_abort(task, "this would have to wait, which is not possible here");
            break;
        }
    }
}
