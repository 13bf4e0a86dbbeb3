/* The thread that runs a protocol's file words, while the tick thread carries on. */
#ifndef FIRST_STATION_FILES_THREAD_H
#define FIRST_STATION_FILES_THREAD_H

#include "station/shared.h"

bool file_thread_start(struct shared *shared, pthread_t *thread, struct error *error);
/* Once the station is `closing`. */
void file_thread_join(struct shared *shared, pthread_t thread);
/* Runs the word that a job is blocked on. Any thread may, but the tick thread in real time. */
void serve_loan(struct shared *shared, size_t job);

#endif
