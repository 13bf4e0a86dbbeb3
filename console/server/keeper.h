/*
 * The thread that is a served station's console. It takes lines from the server's thread, and
 * leaves frames for it. It never waits for a client.
 */
#ifndef FIRST_CONSOLE_SERVER_KEEPER_H
#define FIRST_CONSOLE_SERVER_KEEPER_H

#include <pthread.h>

#include "console/server/wire.h"

struct keeper {
    const char *name;
    struct station *station;
    struct buffer library;
    pthread_t thread;
    bool running;
    int bell;        /* an eventfd that wakes the keeper */
    int server_bell; /* and one that wakes the server */
    atomic_bool ending;
    size_t line_number;

    pthread_mutex_t lock; /* for the rest */
    enum station_state state;
    bool has_line;
    struct buffer line, frames, words;
};

bool keeper_open(struct keeper *keeper, struct lab *lab, const struct plan *plan, int server_bell,
                 struct error *error);
/* After lab_start. */
bool keeper_start(struct keeper *keeper, struct error *error);
/* Asks it to end whatever runs, and then itself. */
void keeper_end(struct keeper *keeper);
void keeper_join(struct keeper *keeper);
/* After lab_stop. */
void keeper_close(struct keeper *keeper);

/* False if the station cannot take a line yet. */
bool keeper_offer(struct keeper *keeper, const char *line);
/* Moves the waiting frames to the end of `frames`, and says what state they leave the station in.
 */
enum station_state keeper_collect(struct keeper *keeper, struct buffer *frames);
void keeper_add_words(struct keeper *keeper, struct buffer *frames);

#endif
