#include "console/server/connections.h"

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
    struct served_station *served; /* NULL until it has attached */
    struct inflow inflow;
    struct buffer outflow, line;
    bool has_line, closing, gone;
    uint32_t lines_taken;
    struct state_frame told;
};

struct connections {
    struct served_station *stations;
    size_t station_count, client_count;
    struct client clients[MOST_CLIENTS];
    struct buffer recent[MOST_STATIONS]; /* each station's last messages, for whoever attaches */
};

/* ---- From the clients ---- */

static void refuse(struct client *client, const struct error *reason)
{
    add_frame(&client->outflow, FRAME_REFUSAL, reason->text, strlen(reason->text));
    client->closing = true;
}

static void attach(struct connections *all, struct client *client, const char *name)
{
    struct nearest nearest;
    nearest_start(&nearest, name, strlen(name));
    for (size_t i = 0; i < all->station_count; i++) {
        struct served_station *served = &all->stations[i];
        nearest_offer(&nearest, served->name, strlen(served->name));
        if (strcasecmp(served->name, name) != 0)
            continue;
        client->served = served;
        client->told.lines_taken = UINT32_MAX;
        served_add_words(served, &client->outflow);
        return add_frame(&client->outflow, FRAME_RECENT, all->recent[i].bytes,
                         all->recent[i].length);
    }
    struct error reason;
    error_set(&reason, "there is no station %s. Did you mean %s? `first status` lists them.", name,
              nearest.best[0] ? nearest.best : all->stations[0].name);
    refuse(client, &reason);
}

static void give_status(const struct connections *all, struct client *client)
{
    struct named_status *each = allocate(all->station_count, sizeof *each);
    for (size_t i = 0; i < all->station_count; i++) {
        snprintf(each[i].name, sizeof each[i].name, "%s", all->stations[i].name);
        station_status(all->stations[i].station, &each[i].status);
    }
    add_frame(&client->outflow, FRAME_STATUS, each, all->station_count * sizeof *each);
    client->closing = true;
    free(each);
}

static void take_opening(struct connections *all, struct client *client, const struct frame *frame)
{
    if (frame->kind > FRAME_ASK || strncmp(frame->body, GREETING, strlen(GREETING)) != 0)
        refuse(client, &(struct error){"the server is " GREETING "and its clients must be too"});
    else if (frame->kind == FRAME_ATTACH)
        attach(all, client, frame->body + strlen(GREETING));
    else
        give_status(all, client);
}

/* A client sends its next line only after hearing that the last was taken. */
static void hear(struct connections *all, struct client *client)
{
    struct frame frame;
    client->gone |= !receive(client->socket, &client->inflow);
    while (!client->closing && next_frame(&client->inflow, &frame)) {
        if (!client->served) {
            take_opening(all, client, &frame);
        } else if (frame.kind == FRAME_INTERRUPT) {
            station_interrupt(client->served->station, false);
        } else if (frame.kind == FRAME_LINE && !client->has_line) {
            buffer_clear(&client->line);
            buffer_add(&client->line, frame.body, strcspn(frame.body, "\n"));
            client->has_line = true;
        } else {
            client->closing = client->gone = true;
        }
    }
}

static void admit(struct connections *all, int listener)
{
    int socket = accept4(listener, NULL, NULL, SOCK_CLOEXEC | SOCK_NONBLOCK);
    if (socket >= 0 && all->client_count < MOST_CLIENTS)
        all->clients[all->client_count++] = (struct client){.socket = socket};
    else if (socket >= 0)
        close(socket);
}

/* ---- From the stations ---- */

/* The log may be a pipe that nobody reads. */
static void write_log(const struct served_station *served, const char *text)
{
    struct pollfd log = {STDERR_FILENO, POLLOUT, 0};
    for (size_t length; *text; text += length + (text[length] == '\n')) {
        length = strcspn(text, "\n");
        if (poll(&log, 1, 0) > 0)
            fprintf(stderr, "%s: %.*s\n", served->name, (int)length, text);
    }
}

static void log_messages(const struct served_station *served, const struct buffer *frames,
                         struct buffer *recent)
{
    struct inflow inflow = {*frames, 0};
    for (struct frame frame; next_frame(&inflow, &frame);) {
        if (frame.kind != FRAME_TELL && frame.kind != FRAME_COMPLAINT)
            continue;
        write_log(served, frame.body);
        buffer_print(recent, "%s%s", frame.body, frame.kind == FRAME_COMPLAINT ? "\n" : "");
        while (recent->length > RECENT_BYTES)
            buffer_drop(recent, strcspn(recent->bytes, "\n") + 1);
    }
}

static void pass_on(struct connections *all, size_t index)
{
    struct served_station *served = &all->stations[index];
    struct client *first = all->clients, *end = first + all->client_count;
    for (struct client *client = first; client < end; client++) {
        if (client->served == served && client->has_line &&
            served_offer(served, buffer_text(&client->line))) {
            client->has_line = false;
            client->lines_taken++;
        }
    }
    struct buffer frames = {0};
    enum station_state state = served_collect(served, &frames);
    log_messages(served, &frames, &all->recent[index]);
    for (struct client *client = first; client < end; client++) {
        if (client->served != served)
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

static void speak(struct connections *all)
{
    for (size_t i = all->client_count; i-- > 0;) {
        struct client *client = &all->clients[i];
        if (client->gone || !transmit(client->socket, &client->outflow) ||
            client->outflow.length > MOST_UNREAD ||
            (client->closing && client->outflow.length == 0)) {
            hang_up(client);
            *client = all->clients[--all->client_count];
        }
    }
}

static void take_a_turn(struct connections *all, int listener, int bell)
{
    enum { OWN = 3 };
    struct pollfd watched[OWN + MOST_CLIENTS] = {
        {listener, POLLIN, 0}, {bell, POLLIN, 0}, {signal_descriptor(), POLLIN, 0}};
    for (size_t i = 0; i < all->client_count; i++) {
        const struct client *client = &all->clients[i];
        watched[OWN + i] = (struct pollfd){
            client->socket,
            (short)((client->closing ? 0 : POLLIN) | (client->outflow.length ? POLLOUT : 0)), 0};
    }
    poll(watched, OWN + all->client_count, -1);
    eventfd_t rings;
    eventfd_read(bell, &rings);
    drain_signals();
    for (size_t i = 0; i < all->client_count; i++)
        if (watched[OWN + i].revents & ~POLLOUT)
            hear(all, &all->clients[i]);
    if (watched[0].revents)
        admit(all, listener);
    for (size_t i = 0; i < all->station_count; i++)
        pass_on(all, i);
    speak(all);
}

void serve_clients(int listener, int bell, struct served_station *stations, size_t count)
{
    struct connections *all = allocate(1, sizeof *all);
    all->stations = stations;
    all->station_count = count;
    while (!was_caught(CAUGHT_END) && !was_caught(CAUGHT_INTERRUPT))
        take_a_turn(all, listener, bell);
    for (size_t i = 0; i < all->client_count; i++)
        hang_up(&all->clients[i]);
    for (size_t i = 0; i < count; i++)
        buffer_free(&all->recent[i]);
    free(all);
}

void log_last_frames(struct served_station *stations, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        struct buffer frames = {0}, recent = {0};
        served_collect(&stations[i], &frames);
        log_messages(&stations[i], &frames, &recent);
        buffer_free(&frames);
        buffer_free(&recent);
    }
}
