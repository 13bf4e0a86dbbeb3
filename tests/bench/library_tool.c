/*
 * What the analysis benchmark needs in C:
 *   library_tool trials FILE N   makes a library of N trials of 500 samples, in sessions of 360
 *   library_tool events FILE N   makes a library of N events, committed every thousand
 *   library_tool read FILE       reads every blob of samples, and nothing else
 */
#include <inttypes.h>
#include <math.h>
#include <sqlite3.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "library/library.h"
#include "support/random.h"

enum { SAMPLES = 500, SUBJECTS = 6, SESSION_TRIALS = 360, PERIOD_MS = 4, NOISES = 1 << 16 };

static const char *const names[SUBJECTS] = {"r1", "r2", "r3", "r4", "r5", "r6"};

static double noises[NOISES], shape[2 * SAMPLES];

static double blink(double ms)
{
    double rise = ms / 120;
    return ms <= 0 ? 0 : rise * rise * exp(2 - 2 * rise);
}

/* In counts of 1/160 mm: noise, mostly a CR, a UR to the US, and now and then a restless baseline.
 */
static void make_samples(struct random *random, bool paired, double *raw)
{
    int onset = random_below(random, 50) == 0 ? 20 : 80 + (int)random_below(random, 80);
    double size = random_fraction(random) < 0.7 ? 1000 * random_fraction(random) : 0;
    const double *noise = noises + random_below(random, NOISES - SAMPLES);
    for (int i = 0; i < SAMPLES; i++)
        raw[i] = rint(1000 + noise[i] + size * shape[SAMPLES + i - onset] +
                      (paired ? 1500 : 0) * shape[SAMPLES + i - 181]);
}

static bool start_session(struct library *library, int64_t *id, struct error *error)
{
    struct session session = {
        0, "", "2026-01-05T09:00:00+00:00", "delay", "nm", "", FIRST_VERSION, 1, true, "", "", 0};
    bool ok = library_add_session(library, &session, error);
    for (int i = 0; ok && i < SUBJECTS; i++) {
        struct subject subject = plain_subject(names[i], "");
        subject.day = session.id;
        ok = library_add_subject(library, session.id, &subject, error);
    }
    *id = session.id;
    return ok;
}

static bool add_trials(struct library *library, int64_t count, struct error *error)
{
    struct random random = random_stream(1, 0);
    for (int i = 0; i < NOISES; i++)
        noises[i] = 2 * random_normal(&random);
    for (int i = 0; i < 2 * SAMPLES; i++)
        shape[i] = blink((i - SAMPLES) * PERIOD_MS);
    int64_t session = 0;
    for (int64_t i = 0; i < count; i++) {
        if ((i % ((int64_t)50 * SESSION_TRIALS) == 0 && !library_commit(library, error)) ||
            (i % SESSION_TRIALS == 0 && !start_session(library, &session, error)))
            return false;
        int64_t number = i % SESSION_TRIALS / SUBJECTS + 1;
        bool paired = number % 10 != 0;
        double raw[SAMPLES];
        make_samples(&random, paired, raw);
        const struct trial trial = {
            names[i % SUBJECTS],
            "",
            number,
            "",
            paired ? "paired" : "probe",
            "[{\"line\":\"tone\",\"on_ms\":0,\"off_ms\":550},{\"line\":\"shock\",\"on_ms\":500,"
            "\"off_ms\":550}]",
            .inputs = "[]",
            .extra = "",
            .session_trial = number,
            .origin_ms = 60000.0 * (double)number,
            .end_ms = SAMPLES * PERIOD_MS - 200,
            .us_ms = paired ? 500 : NAN,
            .planned_us_ms = paired ? NAN : 500,
            .late_ms = random_fraction(&random) / 50,
            .signal = {"response", "mm", -200, PERIOD_MS, 1.0 / 160, 0, raw, SAMPLES, 0}};
        if (!library_add_trial(library, session, &trial, error))
            return false;
    }
    return true;
}

static bool add_events(struct library *library, int64_t count, struct error *error)
{
    int64_t session;
    bool ok = start_session(library, &session, error);
    for (int64_t i = 0; ok && i < count; i++) {
        const struct event event = {5 * i * MILLISECOND, NEVER, names[0], "lever", i % 2 == 0, ""};
        ok = library_add_event(library, session, &event, error) &&
             (i % 1000 != 0 || library_commit(library, error));
    }
    return ok;
}

static int read_blobs(const char *path)
{
    sqlite3 *database;
    sqlite3_stmt *select = NULL;
    int64_t sum = 0;
    sqlite3_open_v2(path, &database, SQLITE_OPEN_READONLY | SQLITE_OPEN_NOMUTEX, NULL);
    sqlite3_prepare_v2(database, "SELECT samples FROM trials", -1, &select, NULL);
    while (sqlite3_step(select) == SQLITE_ROW)
        sum +=
            ((const uint8_t *)sqlite3_column_blob(select, 0))[sqlite3_column_bytes(select, 0) - 1];
    printf("%" PRId64 "\n", sum);
    sqlite3_finalize(select);
    sqlite3_close(database);
    return sum == 0;
}

int main(int argc, char **argv)
{
    if (argc == 3 && strcmp(argv[1], "read") == 0)
        return read_blobs(argv[2]);
    if (argc != 4)
        return 2;
    struct error error;
    struct library *library = library_open(argv[2], LIBRARY_ADD, &error);
    bool ok = library &&
              (strcmp(argv[1], "trials") == 0 ? add_trials : add_events)(
                  library, strtoll(argv[3], NULL, 10), &error) &&
              library_commit(library, &error);
    library_close(library);
    if (!ok)
        fprintf(stderr, "%s\n", error.text);
    return !ok;
}
