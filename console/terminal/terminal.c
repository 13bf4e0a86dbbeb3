#include "console/terminal/terminal.h"

#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "console/terminal/prompt.h"
#include "console/terminal/signals.h"
#include "support/memory.h"

enum { LINE_PATIENCE_MS = 100 };

/* ---- What comes back ---- */

static void print(void *context, const char *bytes, size_t length)
{
    struct terminal *terminal = context;
    prompt_withdraw();
    fwrite(bytes, 1, length, stdout);
    if (length > 0)
        terminal->mid_line = bytes[length - 1] != '\n';
    /* A script whose reader has gone would print for ever. A session must outlast its reader. */
    if (ferror(stdout) && errno == EPIPE && terminal->station &&
        console_has_machine(terminal->station))
        station_interrupt(terminal->station, true);
}

static void start_line(struct terminal *terminal)
{
    prompt_withdraw();
    fflush(stdout);
    if (terminal->mid_line && isatty(STDOUT_FILENO) && isatty(STDERR_FILENO))
        fputc('\n', stderr);
    terminal->mid_line = false;
}

static void tell(void *context, const char *lines)
{
    start_line(context);
    fputs(lines, stderr);
}

static void complain(void *context, const char *error)
{
    struct terminal *terminal = context;
    start_line(terminal);
    fprintf(stderr, "%s\n", error);
    terminal->failed = terminal->answers > 0;
}

static void done(void *context, const char *stacks)
{
    struct terminal *terminal = context;
    bool failed = terminal->failed;
    if (!stacks && !terminal->defining && terminal->answers > 0 && terminal->live)
        tell(terminal,
             "Until ; ends this definition, or Ctrl-C drops it, even STOP only joins it.\n");
    terminal->defining = !stacks;
    terminal->failed = false;
    if (terminal->answers == 0)
        return;
    terminal->answers--;
    if (failed || !stacks)
        return;
    prompt_withdraw();
    fflush(stdout);
    fprintf(stderr, "%sok%s%s\n", terminal->mid_line ? " " : "", stacks[0] ? "  " : "", stacks);
    terminal->mid_line = false;
}

static void show_trial(void *context, const struct trial_report *report, bool alarm)
{
    struct terminal *terminal = context;
    if (!terminal->quiet) {
        start_line(terminal);
        display_trial(&terminal->display, report, alarm);
    }
}

static void note_words(void *context, struct forth *forth)
{
    struct terminal *terminal = context;
    buffer_clear(&terminal->words);
    if (terminal->keyboard.interactive)
        gather_words(forth, &terminal->words);
}

static void refresh_words(void *context)
{
    struct terminal *terminal = context;
    if (terminal->station && console_has_machine(terminal->station))
        note_words(terminal, task_forth(station_task(terminal->station)));
}

static bool read_line(void *context, struct span *line)
{
    struct terminal *terminal = context;
    if (terminal->keyboard.interactive)
        start_line(terminal);
    if (!keyboard_read_line(&terminal->keyboard, ""))
        return false;
    *line = (struct span){terminal->keyboard.line.bytes, terminal->keyboard.line.length};
    return true;
}

static int read_key(void *context)
{
    return keyboard_read_key(&((struct terminal *)context)->keyboard);
}

static bool key_ready(void *context)
{
    return keyboard_has_key(&((struct terminal *)context)->keyboard);
}

struct audience terminal_audience(struct terminal *terminal)
{
    return (struct audience){
        .context = terminal,
        .print = print,
        .tell = tell,
        .complain = complain,
        .done = done,
        .leaving = note_words,
        .show_trial = show_trial,
        .read_line = read_line,
        .read_key = read_key,
        .key_ready = key_ready,
        .present = terminal->keyboard.interactive,
    };
}

void terminal_open(struct terminal *terminal)
{
    *terminal = (struct terminal){.keyboard.interactive = prompt_is_possible(), .name = ""};
    prompt_complete_from(&terminal->words, refresh_words, terminal);
}

void terminal_close(struct terminal *terminal)
{
    prompt_cancel();
    prompt_complete_from(NULL, NULL, NULL);
    display_close(&terminal->display);
    keyboard_free(&terminal->keyboard);
    buffer_free(&terminal->words);
}

void terminal_use_link(struct terminal *terminal, const struct link *link)
{
    catch_signals(NULL);
    terminal->link = link ? *link : (struct link){0};
    catch_signals(link ? &terminal->link : NULL);
}

static void enter(void *station, const struct order *order)
{
    station_enter(station, order);
}

static enum station_state poll_station(void *station)
{
    return station_poll(station);
}

static void interrupt(void *station, bool everything)
{
    station_interrupt(station, everything);
}

static struct link local_link(struct station *station)
{
    return (struct link){station,   station_descriptor(station), enter, poll_station,
                         interrupt, station_tally(station)};
}

void terminal_use_station(struct terminal *terminal, struct station *station)
{
    const struct link link = station ? local_link(station) : (struct link){0};
    terminal->station = station;
    terminal_use_link(terminal, station ? &link : NULL);
}

/* ---- What goes in ---- */

static bool must_end(const struct terminal *terminal)
{
    return terminal->link.tally->said_bye || was_caught(CAUGHT_END);
}

static void enter_line(struct terminal *terminal)
{
    struct keyboard *keyboard = &terminal->keyboard;
    struct order order = {ORDER_LINE, buffer_text(&keyboard->line), "stdin", keyboard->line_number};
    if (keyboard->interactive) {
        prompt_remember(order.text);
        order.source = "console";
        order.line = ++keyboard->line_number;
        terminal->answers++;
    }
    terminal->link.enter(terminal->link.context, &order);
}

static void show_prompt(struct terminal *terminal, enum station_state state)
{
    char text[128];
    terminal->live = is_live(state);
    snprintf(text, sizeof text, "%s%s%s%s", terminal->name,
             terminal->live && terminal->name[0] ? " " : "",
             state == STATION_PAUSED ? "paused"
             : terminal->live        ? "running"
                                     : "",
             terminal->defining ? "... " : "> ");
    if (!prompt_is_shown())
        start_line(terminal);
    prompt_show(text);
}

static void heed_signals(struct terminal *terminal)
{
    drain_signals();
    if (take_caught(CAUGHT_RESIZE))
        prompt_resize();
    if (was_caught(CAUGHT_HANG_UP) && terminal->keyboard.interactive)
        terminal->keyboard.ended = true;
    if (terminal->keyboard.interactive && take_caught(CAUGHT_INTERRUPT)) {
        prompt_cancel();
        terminal->defining = false;
        tell(terminal, "\n");
    }
}

/* Waits for the station or a signal, and for input too if `listening`. */
static void await(struct terminal *terminal, enum station_state state, bool listening)
{
    struct keyboard *keyboard = &terminal->keyboard;
    listening &= !keyboard->ended;
    /* The prompt would break a line that a session is still printing. */
    struct pollfd station = {terminal->link.descriptor, POLLIN, 0};
    if (is_live(state) && terminal->mid_line && poll(&station, 1, LINE_PATIENCE_MS) > 0 &&
        poll(&(struct pollfd){listening ? STDIN_FILENO : -1, POLLIN, 0}, 1, 0) == 0)
        return;
    if (listening && keyboard->interactive)
        show_prompt(terminal, state);
    else
        prompt_withdraw();
    fflush(stdout);
    struct pollfd watched[] = {{terminal->link.descriptor, POLLIN, 0},
                               {signal_descriptor(), POLLIN, 0},
                               {listening ? STDIN_FILENO : -1, POLLIN, 0}};
    poll(watched, COUNT_OF(watched), -1);
    heed_signals(terminal);
    if (!watched[2].revents)
        return;
    if (!keyboard->interactive)
        return keyboard_fill(keyboard);
    enum prompt_result result = prompt_is_shown() ? prompt_read(&keyboard->line) : PROMPT_TYPING;
    if (result == PROMPT_LINE)
        enter_line(terminal);
    /* Ctrl-D must not take the keyboard from a session that is still running here. */
    bool gone = watched[2].revents & (POLLHUP | POLLERR | POLLNVAL) || !prompt_is_possible();
    if (result == PROMPT_ENDED && is_live(state) && terminal->station && !gone)
        tell(terminal, "A session is running. STOP ends it.\n");
    else if (result == PROMPT_ENDED || gone)
        keyboard->ended = true;
}

static void await_ready(struct terminal *terminal)
{
    for (enum station_state state;
         (state = terminal->link.poll(terminal->link.context)) != STATION_READY;)
        await(terminal, state, is_live(state) && terminal->keyboard.interactive);
    prompt_withdraw();
}

bool terminal_do(struct terminal *terminal, const struct order *order)
{
    size_t errors = terminal->link.tally->errors;
    terminal->link.enter(terminal->link.context, order);
    await_ready(terminal);
    return terminal->link.tally->errors == errors;
}

bool terminal_do_lines(struct terminal *terminal, const char *source, const char *text)
{
    char *lines = copy_text(text), *rest = lines;
    struct order order = {ORDER_LINE, NULL, source, 0};
    bool ok = true;
    while (ok && !must_end(terminal) && (order.text = strsep(&rest, "\n"))) {
        order.line++;
        ok = terminal_do(terminal, &order);
    }
    free(lines);
    return ok;
}

bool terminal_converse(struct terminal *terminal, bool detach)
{
    struct keyboard *keyboard = &terminal->keyboard;
    const struct station_tally *tally = terminal->link.tally;
    size_t errors = tally->errors + tally->typed_errors;
    for (;;) {
        enum station_state state = terminal->link.poll(terminal->link.context);
        bool free = state == STATION_READY || (is_live(state) && detach);
        bool spoiled = !keyboard->interactive && (tally->errors + tally->typed_errors > errors ||
                                                  was_caught(CAUGHT_INTERRUPT));
        if (free && (spoiled || must_end(terminal)))
            return !spoiled && !was_caught(CAUGHT_END);
        if (free && !keyboard->interactive && keyboard_next_line(keyboard))
            enter_line(terminal);
        else if (free && keyboard->ended)
            return true;
        else
            await(terminal, state, free || (is_live(state) && keyboard->interactive));
    }
}
