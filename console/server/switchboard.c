#include "console/server/switchboard.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <unistd.h>

#include "console/terminal/signals.h"
#include "support/memory.h"
#include "support/nearest.h"

/* A client that has this much unread is dropped, and can attach again. */
enum { MOST_CLIENTS = 128, MOST_UNREAD = 4 << 20, RECENT_BYTES = 2048 };

struct client {
    int socket;
    struct keeper *keeper; /* NULL until it has attached */
    struct inflow inflow;
    struct buffer outflow, line;
    bool has_line, closing, gone;
    uint32_t lines_taken;
    struct state_frame told;
};

struct switchboard {
    struct keeper *keepers;
    size_t keeper_count, client_count;
    struct client clients[MOST_CLIENTS];
    struct buffer recent[MOST_STATIONS]; /* each station's last messages, for whoever attaches */
};

/* ---- From the clients ---- */

static void refuse(struct client *client, const struct error *reason)
{
    add_frame(&client->outflow, FRAME_REFUSAL, reason->text, strlen(reason->text));
    client->closing = true;
}

static void attach(struct switchboard *board, struct client *client, const char *name)
{
    struct nearest nearest;
    nearest_start(&nearest, name, strlen(name));
    for (size_t i = 0; i < board->keeper_count; i++) {
        struct keeper *keeper = &board->keepers[i];
        nearest_offer(&nearest, keeper->name, strlen(keeper->name));
        if (strcasecmp(keeper->name, name) != 0)
            continue;
        client->keeper = keeper;
        client->told.lines_taken = UINT32_MAX;
        keeper_add_words(keeper, &client->outflow);
        return add_frame(&client->outflow, FRAME_RECENT, board->recent[i].bytes,
                         board->recent[i].length);
    }
    struct error reason;
    error_set(&reason, "there is no station %s. Did you mean %s? `first status` lists them.", name,
              nearest.best[0] ? nearest.best : board->keepers[0].name);
    refuse(client, &reason);
}

static void give_status(const struct switchboard *board, struct client *client)
{
    struct named_status *all = allocate(board->keeper_count, sizeof *all);
    for (size_t i = 0; i < board->keeper_count; i++) {
        snprintf(all[i].name, sizeof all[i].name, "%s", board->keepers[i].name);
        station_status(board->keepers[i].station, &all[i].status);
    }
    add_frame(&client->outflow, FRAME_STATUS, all, board->keeper_count * sizeof *all);
    client->closing = true;
    free(all);
}

static void take_opening(struct switchboard *board, struct client *client,
                         const struct frame *frame)
{
    if (frame->kind > FRAME_ASK || strncmp(frame->body, GREETING, strlen(GREETING)) != 0)
        refuse(client, &(struct error){"the server is " GREETING "and its clients must be too"});
    else if (frame->kind == FRAME_ATTACH)
        attach(board, client, frame->body + strlen(GREETING));
    else
        give_status(board, client);
}

/* A client sends its next line only after hearing that the last was taken. */
static void hear(struct switchboard *board, struct client *client)
{
    struct frame frame;
    client->gone |= !receive(client->socket, &client->inflow);
    while (!client->closing && next_frame(&client->inflow, &frame)) {
        if (!client->keeper) {
            take_opening(board, client, &frame);
        } else if (frame.kind == FRAME_INTERRUPT) {
            station_interrupt(client->keeper->station, false);
        } else if (frame.kind == FRAME_LINE && !client->has_line) {
            buffer_clear(&client->line);
            buffer_add(&client->line, frame.body, strcspn(frame.body, "\n"));
            client->has_line = true;
        } else {
            client->closing = client->gone = true;
        }
    }
}

static void admit(struct switchboard *board, int listener)
{
    int socket = accept4(listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (socket >= 0 && board->client_count < MOST_CLIENTS)
        board->clients[board->client_count++] = (struct client){.socket = socket};
    else if (socket >= 0)
        close(socket);
}

/* ---- From the keepers ---- */

/* The log may be a pipe that nobody reads. */
static void write_log(const struct keeper *keeper, const char *text)
{
    struct pollfd log = {STDERR_FILENO, POLLOUT, 0};
    for (size_t length; *text; text += length + (text[length] == '\n')) {
        length = strcspn(text, "\n");
        if (poll(&log, 1, 0) > 0)
            fprintf(stderr, "%s: %.*s\n", keeper->name, (int)length, text);
    }
}

static void log_messages(const struct keeper *keeper, const struct buffer *frames,
                         struct buffer *recent)
{
    struct inflow inflow = {*frames, 0};
    for (struct frame frame; next_frame(&inflow, &frame);) {
        if (frame.kind != FRAME_TELL && frame.kind != FRAME_COMPLAINT)
            continue;
        write_log(keeper, frame.body);
        buffer_print(recent, "%s%s", frame.body, frame.kind == FRAME_COMPLAINT ? "\n" : "");
        while (recent->length > RECENT_BYTES)
            buffer_drop(recent, strcspn(recent->bytes, "\n") + 1);
    }
}

static void pass_on(struct switchboard *board, size_t index)
{
    struct keeper *keeper = &board->keepers[index];
    struct client *first = board->clients, *end = first + board->client_count;
    for (struct client *client = first; client < end; client++) {
        if (client->keeper == keeper && client->has_line &&
            keeper_offer(keeper, buffer_text(&client->line))) {
            client->has_line = false;
            client->lines_taken++;
        }
    }
    struct buffer frames = {0};
    enum station_state state = keeper_collect(keeper, &frames);
    log_messages(keeper, &frames, &board->recent[index]);
    for (struct client *client = first; client < end; client++) {
        if (client->keeper != keeper)
            continue;
        buffer_add(&client->outflow, frames.bytes, frames.length);
        if (client->told.state != state || client->told.lines_taken != client->lines_taken) {
            client->told = (struct state_frame){state, client->lines_taken};
            add_frame(&client->outflow, FRAME_STATE, &client->told, sizeof client->told);
        }
    }
    buffer_free(&frames);
}

static void hang_up(struct client *client)
{
    close(client->socket);
    buffer_free(&client->inflow.bytes);
    buffer_free(&client->outflow);
    buffer_free(&client->line);
}

static void speak(struct switchboard *board)
{
    for (size_t i = board->client_count; i-- > 0;) {
        struct client *client = &board->clients[i];
        if (client->gone || !transmit(client->socket, &client->outflow) ||
            client->outflow.length > MOST_UNREAD ||
            (client->closing && client->outflow.length == 0)) {
            hang_up(client);
            *client = board->clients[--board->client_count];
        }
    }
}

static void take_a_turn(struct switchboard *board, int listener, int bell)
{
    enum { OWN = 3 };
    struct pollfd watched[OWN + MOST_CLIENTS] = {
        {listener, POLLIN, 0}, {bell, POLLIN, 0}, {signal_descriptor(), POLLIN, 0}};
    for (size_t i = 0; i < board->client_count; i++) {
        const struct client *client = &board->clients[i];
        watched[OWN + i] = (struct pollfd){
            client->socket,
            (short)((client->closing ? 0 : POLLIN) | (client->outflow.length ? POLLOUT : 0)), 0};
    }
    poll(watched, OWN + board->client_count, -1);
    eventfd_t rings;
    eventfd_read(bell, &rings);
    drain_signals();
    for (size_t i = 0; i < board->client_count; i++)
        if (watched[OWN + i].revents & ~POLLOUT)
            hear(board, &board->clients[i]);
    if (watched[0].revents)
        admit(board, listener);
    for (size_t i = 0; i < board->keeper_count; i++)
        pass_on(board, i);
    speak(board);
}

void run_switchboard(int listener, int bell, struct keeper *keepers, size_t count)
{
    struct switchboard *board = allocate(1, sizeof *board);
    board->keepers = keepers;
    board->keeper_count = count;
    while (!was_caught(CAUGHT_END) && !was_caught(CAUGHT_INTERRUPT))
        take_a_turn(board, listener, bell);
    for (size_t i = 0; i < board->client_count; i++)
        hang_up(&board->clients[i]);
    for (size_t i = 0; i < count; i++)
        buffer_free(&board->recent[i]);
    free(board);
}

void log_last_frames(struct keeper *keepers, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct buffer frames = {0}, recent = {0};
        keeper_collect(&keepers[i], &frames);
        log_messages(&keepers[i], &frames, &recent);
        buffer_free(&frames);
        buffer_free(&recent);
    }
}
