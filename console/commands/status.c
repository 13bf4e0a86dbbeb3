/* `first status`: a line for each station that `first serve` runs. */
#include <inttypes.h>
#include <poll.h>
#include <stdio.h>
#include <unistd.h>

#include "console/command.h"
#include "console/server/wire.h"
#include "support/duration.h"

static const char help[] =
    "Usage: first status [--socket PATH]\n"
    "Shows each served station's state, subjects, protocol, progress, worst lateness of an output\n"
    "edge, and the variables that its protocol MONITORs.\n\n" SOCKET_HELP "\n"
    "Example: watch first status\n";

enum { PATIENCE_MS = 10000 };

static const char *state_of(const struct station_status *status)
{
    if (status->in_session)
        return status->paused ? "paused" : "running";
    return status->outcome[0] ? status->outcome : "idle";
}

static void print_station(const struct named_status *station)
{
    const struct station_status *status = &station->status;
    if (status->roster.count == 0) {
        printf("%-10s %s\n", station->name, state_of(status));
        return;
    }
    struct buffer subjects = {0};
    for (size_t i = 0; i < status->roster.count; i++)
        buffer_print(&subjects, "%s%s", i > 0 ? "," : "", status->roster.members[i].name);
    printf("%-10s %-11s %-12s %-12s %8s %6" PRId64 " %11" PRId64 " %8.3f ", station->name,
           state_of(status), subjects.bytes, status->protocol, duration(status->elapsed).text,
           status->trials, status->reinforcers, to_ms(status->worst_lateness));
    for (size_t i = 0; i < status->watched_count; i++)
        printf(" %s=%" PRId64, status->watched[i].name, status->watched[i].value);
    putchar('\n');
    buffer_free(&subjects);
}

static bool print_answer(int socket, struct inflow *inflow, struct error *error)
{
    struct frame frame;
    while (!next_frame(inflow, &frame))
        if (poll(&(struct pollfd){socket, POLLIN, 0}, 1, PATIENCE_MS) <= 0 ||
            !receive(socket, inflow))
            return FAIL(error, "the server does not answer");
    if (frame.kind != FRAME_STATUS)
        return FAIL(error, "%s", frame.body);
    printf("%-10s %-11s %-12s %-12s %8s %6s %11s %8s  %s\n", "STATION", "STATE", "SUBJECT",
           "PROTOCOL", "TIME", "TRIALS", "REINFORCERS", "LATE-MS", "WATCHED");
    const struct named_status *stations = (const void *)frame.body;
    for (size_t i = 0; i < frame.size / sizeof *stations; i++)
        print_station(&stations[i]);
    return true;
}

static enum exit_status run(int argc, char **argv)
{
    static const struct option table[] = {{"socket", required_argument, NULL, 's'}, {0}};
    const char *path = NULL;
    for (int option; (option = next_option(argc, argv, "", table)) != -1; path = optarg)
        if (option != 's')
            return STATUS_USAGE;
    if (optind < argc)
        return wrong_usage("it takes only options, not %s", argv[optind]);
    struct error error;
    int socket = call_server(path, FRAME_ASK, "", &error);
    if (socket < 0)
        return failed(&error);
    struct inflow inflow = {0};
    bool ok = print_answer(socket, &inflow, &error);
    buffer_free(&inflow.bytes);
    close(socket);
    return ok ? STATUS_OK : failed(&error);
}

static const struct command command = {"status", "show the stations of a server", help, run};
REGISTER_COMMAND(command);
