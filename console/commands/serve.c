/* `first serve`: owns a rig's cards, and runs all of its stations for clients that come and go. */
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "console/server/connections.h"
#include "console/server/listener.h"
#include "console/session/options.h"
#include "console/terminal/signals.h"
#include "support/random.h"

static const char help[] =
    "Usage: first serve [--rig RIG] [-o LIBRARY] [--socket PATH] [--group GROUP]\n"
    "Owns the rig and runs each of its stations, whatever becomes of the terminal. Use them with\n"
    "`first attach` and `first status`. SIGTERM ends every session safely. If a card of the rig "
    "is\n"
    "not there yet, it waits for it.\n\n"
    "  --rig RIG          a rig file, or a bundled rig; without it, the simulator\n"
    "  -o LIBRARY         where sessions go; otherwise to STATION.first in this folder\n"
    "  --roster FILE      a table with the columns subject, species, sex, and born or age\n"
    "  --continuous       records the signals between trials too\n"
    "  --seed N           for the random numbers; otherwise a fresh one\n" SOCKET_HELP
    "  --group GROUP      lets this group of users in, besides the owner\n\n"
    "Example: first serve --rig operant-room\n";

enum { OPTION_SOCKET = FIRST_OWN_OPTION, OPTION_GROUP };
enum { LOOK_AGAIN_MS = 250 };

struct server {
    struct lab *lab;
    int bell;
    struct served_station stations[MOST_STATIONS];
    size_t count;
};

static bool start(struct server *server, struct plan plan, struct error *error)
{
    struct lab *lab = server->lab;
    if (!lab_open(lab, plan.seed, false, error))
        return false;
    const uint64_t seed = plan.seed;
    for (plan.station = 0; plan.station < lab->wiring.station_count; plan.station++) {
        plan.seed = random_next_seed(seed + ((uint64_t)plan.station << 32));
        if (!served_open(&server->stations[server->count++], lab, &plan, server->bell, error))
            return false;
    }
    if (!start_lab(lab, error))
        return false;
    for (size_t i = 0; i < server->count; i++)
        if (!served_start(&server->stations[i], error))
            return false;
    return true;
}

static void stop(struct server *server)
{
    for (size_t i = 0; i < server->count; i++)
        served_end(&server->stations[i]);
    for (size_t i = 0; i < server->count; i++)
        served_join(&server->stations[i]);
    log_last_frames(server->stations, server->count);
    lab_stop(server->lab);
    for (size_t i = 0; i < server->count; i++)
        served_close(&server->stations[i]);
}

/* False if a signal asked the server to end first. */
static bool wait_for_devices(const struct wiring *wiring)
{
    struct pollfd signals = {.fd = signal_descriptor(), .events = POLLIN};
    for (struct error why, said = {0}; device_is_awaited(wiring, &why); said = why) {
        if (strcmp(why.text, said.text) != 0)
            fprintf(stderr, "%s\nWaiting for it to appear...\n", why.text);
        if (poll(&signals, 1, LOOK_AGAIN_MS) != 0)
            drain_signals();
        if (was_caught(CAUGHT_END) || was_caught(CAUGHT_INTERRUPT))
            return false;
    }
    return true;
}

static bool serve(struct server *server, const struct plan *plan, const char *path,
                  const char *group, struct error *error)
{
    struct listener listener;
    catch_signals(NULL);
    if (!wait_for_devices(&server->lab->wiring))
        return true;
    if (!listener_open(&listener, path, group, error))
        return false;
    server->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    bool started = start(server, *plan, error);
    if (started) {
        fprintf(stderr, "Serving %zu station%s of %s at %s\n", server->count,
                server->count == 1 ? "" : "s", server->lab->wiring.source,
                listener.address.sun_path);
        serve_clients(listener.socket, server->bell, server->stations, server->count);
    }
    listener_close(&listener);
    stop(server);
    close(server->bell);
    return started;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option table[] = {{"rig", required_argument, NULL, OPTION_RIG},
                                          {"output", required_argument, NULL, 'o'},
                                          {"seed", required_argument, NULL, OPTION_SEED},
                                          {"roster", required_argument, NULL, OPTION_ROSTER},
                                          {"continuous", no_argument, NULL, OPTION_CONTINUOUS},
                                          {"socket", required_argument, NULL, OPTION_SOCKET},
                                          {"group", required_argument, NULL, OPTION_GROUP},
                                          {0}};
    static struct server server;
    struct session_options options = default_session_options(PURPOSE_CONSOLE);
    const char *path = NULL, *group = NULL;
    for (int option; (option = next_option(argc, argv, "o:", table)) != -1;) {
        if (option == OPTION_SOCKET)
            path = optarg;
        else if (option == OPTION_GROUP)
            group = optarg;
        else if (!take_session_option(&options, option))
            return STATUS_USAGE;
    }
    if (optind < argc)
        return wrong_usage("it takes only options, not %s", argv[optind]);
    struct error error;
    if (!finish_session_options(&options, &error))
        return wrong_usage("%s", error.text);
    server.lab = load_lab(&options, NULL, &error);
    bool ok = server.lab && serve(&server, &options.plan, path, group, &error);
    lab_close(server.lab);
    return ok ? STATUS_OK : failed(&error);
}

static const struct command command = {"serve", "run a rig's stations without a terminal", help,
                                       run};
REGISTER_COMMAND(command);
