/*
 * The thread that is a served station's console. It takes lines from the server's thread, and
 * leaves frames for it. It never waits for a client.
 */
#ifndef FIRST_CONSOLE_SERVER_SERVED_STATION_H
#define FIRST_CONSOLE_SERVER_SERVED_STATION_H

#include <pthread.h>

#include "console/server/wire.h"

struct served_station {
    const char *name;
    struct station *station;
    struct buffer library;
    pthread_t thread;
    bool running;
    int bell;        /* an eventfd that wakes this thread */
    int server_bell; /* and one that wakes the server */
    atomic_bool ending;
    size_t line_number;

    pthread_mutex_t lock; /* for the rest */
    enum station_state state;
    bool has_line;
    struct buffer line, frames, words;
};

bool served_open(struct served_station *served, struct lab *lab, const struct plan *plan,
                 int server_bell, struct error *error);
/* After lab_start. */
bool served_start(struct served_station *served, struct error *error);
/* Asks it to end whatever runs, and then itself. */
void served_end(struct served_station *served);
void served_join(struct served_station *served);
/* After lab_stop. */
void served_close(struct served_station *served);

/* False if the station cannot take a line yet. */
bool served_offer(struct served_station *served, const char *line);
/* Moves the waiting frames to the end of `frames`, and gives the station's state after them. */
enum station_state served_collect(struct served_station *served, struct buffer *frames);
void served_add_words(struct served_station *served, struct buffer *frames);

#endif
