/* `first attach`: the console of a station that `first serve` runs. */
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "console/server/wire.h"
#include "console/session/options.h"
#include "console/terminal/signals.h"
#include "console/terminal/terminal.h"

static const char help[] =
    "Usage: first attach STATION [OPTION]...\n"
    "Gives a served station's console. BYE or Ctrl-D leaves it, and its session goes on. Ctrl-C\n"
    "interrupts the station. Without a terminal, it sends the lines of standard input.\n\n"
    "  --wait             a script's lines, and its end, wait for a session to be "
    "over\n" SOCKET_HELP DISPLAY_HELP
    "\nExample: printf 'SUBJECTS: rat7\\nPROTOCOL fr\\nRUN\\n' | first attach box1\n";

enum { OPTION_SOCKET = FIRST_OWN_OPTION, OPTION_WAIT };

struct remote {
    int socket;
    struct terminal *terminal;
    struct audience audience;
    struct inflow inflow;
    struct buffer outflow;
    struct station_tally tally;
    struct state_frame state;
    uint32_t lines_sent;
    bool lost;
    atomic_bool interrupted;
};

static void send_frame(struct remote *remote, enum frame_kind kind, const char *text)
{
    add_frame(&remote->outflow, kind, text, strnlen(text, LONGEST_FRAME));
    while (transmit(remote->socket, &remote->outflow) && remote->outflow.length > 0)
        poll(&(struct pollfd){remote->socket, POLLOUT, 0}, 1, -1);
}

static void enter(void *context, const struct order *order)
{
    struct remote *remote = context;
    char word[8], more;
    if (sscanf(order->text, "%7s %c", word, &more) == 1 && strcasecmp(word, "BYE") == 0) {
        remote->tally.said_bye = true;
        return;
    }
    remote->lines_sent++;
    send_frame(remote, FRAME_LINE, order->text);
}

static void lose(struct remote *remote, const char *reason)
{
    if (!remote->lost)
        remote->audience.complain(remote->terminal, reason);
    remote->lost = remote->tally.said_bye = true;
}

static void take_frame(struct remote *remote, const struct frame *frame)
{
    const struct audience *audience = &remote->audience;
    struct terminal *terminal = remote->terminal;
    switch (frame->kind) {
    case FRAME_PRINT:
        return audience->print(terminal, frame->body, frame->size);
    case FRAME_RECENT:
        return audience->tell(terminal, terminal->keyboard.interactive ? frame->body : "");
    case FRAME_TELL:
        return audience->tell(terminal, frame->body);
    case FRAME_COMPLAINT:
        remote->tally.errors++;
        return audience->complain(terminal, frame->body);
    case FRAME_DONE:
    case FRAME_DEFINING:
        return audience->done(terminal, frame->kind == FRAME_DONE ? frame->body : NULL);
    case FRAME_TRIAL:
    case FRAME_ALARM:
        return audience->show_trial(terminal, (const void *)frame->body,
                                    frame->kind == FRAME_ALARM);
    case FRAME_WORDS:
        buffer_clear(&terminal->words);
        return buffer_add(&terminal->words, frame->body, frame->size);
    case FRAME_STATE:
        remote->state = *(const struct state_frame *)(const void *)frame->body;
        return;
    default:
        return lose(remote, frame->body);
    }
}

static enum station_state poll_server(void *context)
{
    struct remote *remote = context;
    if (atomic_exchange(&remote->interrupted, false))
        send_frame(remote, FRAME_INTERRUPT, "");
    bool there = receive(remote->socket, &remote->inflow);
    for (struct frame frame; next_frame(&remote->inflow, &frame);)
        take_frame(remote, &frame);
    if (!there)
        lose(remote, "The server has closed the connection.");
    if (remote->tally.said_bye || was_caught(CAUGHT_END) || was_caught(CAUGHT_HANG_UP)) {
        remote->tally.said_bye = true;
        return STATION_READY;
    }
    return remote->state.lines_taken == remote->lines_sent ? remote->state.state : STATION_BUSY;
}

/* Only Ctrl-C at a terminal reaches the station. Whatever else ends a client leaves it alone. */
static void interrupt(void *context, bool everything)
{
    struct remote *remote = context;
    if (!everything && remote->terminal->keyboard.interactive)
        atomic_store(&remote->interrupted, true);
    else if (!everything)
        _exit(STATUS_FAILED);
}

static bool attach(int socket, const char *name, const struct session_options *options, bool wait)
{
    struct terminal terminal;
    terminal_open(&terminal);
    terminal.name = name;
    terminal.display = options->display;
    terminal.quiet = options->quiet;
    struct remote remote = {.socket = socket,
                            .terminal = &terminal,
                            .audience = terminal_audience(&terminal),
                            .state.state = STATION_BUSY};
    terminal_use_link(
        &terminal, &(struct link){&remote, socket, enter, poll_server, interrupt, &remote.tally});
    bool ok = terminal_converse(&terminal, !wait) && !remote.lost;
    terminal_use_link(&terminal, NULL);
    terminal_close(&terminal);
    buffer_free(&remote.inflow.bytes);
    buffer_free(&remote.outflow);
    close(socket);
    return ok;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option table[] = {DISPLAY_OPTIONS,
                                          {"socket", required_argument, NULL, OPTION_SOCKET},
                                          {"wait", no_argument, NULL, OPTION_WAIT},
                                          {0}};
    struct session_options options = {0};
    const char *path = NULL;
    bool wait = false;
    for (int option; (option = next_option(argc, argv, "", table)) != -1;) {
        if (option == OPTION_SOCKET)
            path = optarg;
        else if (option == OPTION_WAIT)
            wait = true;
        else if (!take_session_option(&options, option))
            return STATUS_USAGE;
    }
    if (argc - optind != 1)
        return wrong_usage("name one station; `first status` lists them");
    struct error error;
    int socket = call_server(path, FRAME_ATTACH, argv[optind], &error);
    if (socket < 0)
        return failed(&error);
    return attach(socket, argv[optind], &options, wait) ? STATUS_OK : STATUS_FAILED;
}

static const struct command command = {"attach", "use the console of a served station", help, run};
REGISTER_COMMAND(command);
