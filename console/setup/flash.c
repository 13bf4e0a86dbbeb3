/* `first rig flash`: has avrdude write the firmware, and then hears it greet. */
#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "console/setup/subcommands.h"
#include "drivers/arduino/handshake.h"
#include "drivers/arduino/port.h"
#include "support/beside.h"
#include "support/memory.h"

/* The ways to try for each board, in turn. Older Nanos, and most copies, have a slower bootloader.
 */
static const struct way {
    const char *board, *chip, *programmer, *baud;
} ways[] = {{"uno", "atmega328p", "arduino", "115200"},
            {"nano", "atmega328p", "arduino", "115200"},
            {"nano", "atmega328p", "arduino", "57600"},
            {"mega", "atmega2560", "wiring", "115200"}};

/* What avrdude says goes to `log`. Returns its status, or -1 if it cannot be run. */
static int run_avrdude(const struct way *way, const char *port, const char *image, FILE *log)
{
    char write[PATH_MAX + 16];
    snprintf(write, sizeof write, "flash:w:%s:i", image);
    /* Left to itself, it would call a board of another speed for most of a minute. */
    const char *patience = strcmp(way->programmer, "arduino") == 0 ? "-xattempts=2" : NULL;
    const char *arguments[] = {"avrdude",       "-q",     "-D",      "-p", way->chip, "-c",
                               way->programmer, "-b",     way->baud, "-P", port,      "-U",
                               write,           patience, NULL};
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, fileno(log), STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, fileno(log), STDERR_FILENO);
    pid_t process;
    int status = -1,
        failure = posix_spawnp(&process, arguments[0], &files, NULL, (void *)arguments, environ);
    posix_spawn_file_actions_destroy(&files);
    while (failure == 0 && waitpid(process, &status, 0) < 0 && errno == EINTR)
        continue;
    return status;
}

static void show_log(FILE *log)
{
    rewind(log);
    for (char line[512]; fgets(line, sizeof line, log);)
        if (line[0] != '\n')
            fprintf(stderr, "  %s", line);
}

static bool write_image(const char *port, const char *board, const char *image, struct error *error)
{
    FILE *log = tmpfile();
    if (!log)
        return FAIL(error, "cannot make a temporary file: %s", strerror(errno));
    int status = 1;
    for (const struct way *way = ways; way < ways + COUNT_OF(ways) && status > 0; way++)
        if (strcmp(way->board, board) == 0)
            status = run_avrdude(way, port, image, log);
    if (status > 0)
        show_log(log);
    fclose(log);
    if (status < 0)
        return FAIL(
            error, "flashing needs the program avrdude. Install it with: sudo apt install avrdude");
    return status == 0 || FAIL(error,
                               "avrdude could not write to %s. See that the port and --board are "
                               "right, and that nothing is wired to pins 0 and 1.",
                               port);
}

static bool flash(const char *given, const char *board, struct error *error)
{
    char name[32], image[PATH_MAX], path[PATH_MAX];
    snprintf(name, sizeof name, "firmware/%s.hex", board);
    if (!find_beside_program(name, image))
        return FAIL(error, "this FIRST was built without the firmware. Run `make firmware` in its "
                           "source folder, and `make install` again if you installed it.");
    /* A board that is running a session must not be reset. */
    int port = port_open(given, error);
    if (port < 0)
        return false;
    port_close(port);
    fprintf(stderr, "Writing the firmware to %s. Its pins float or flicker meanwhile.\n", given);
    /* avrdude takes some names for addresses on a network. */
    if (!write_image(realpath(given, path) ? path : given, board, image, error))
        return false;
    struct arduino_link *link = allocate(1, sizeof *link);
    port = handshake(given, link, error);
    free(link);
    if (port >= 0)
        port_close(port);
    return port >= 0;
}

enum exit_status flash_command(int argc, char **argv)
{
    static const struct option options[] = {{"board", required_argument, NULL, 'b'}, {0}};
    const char *board = NULL;
    for (int letter; (letter = next_option(argc, argv, "", options)) != -1; board = optarg)
        if (letter == '?')
            return STATUS_USAGE;
    const struct way *way = ways;
    while (board && way < ways + COUNT_OF(ways) && strcasecmp(way->board, board) != 0)
        way++;
    if (argc - optind != 1)
        return wrong_usage(
            "flash takes one port, such as /dev/ttyACM0. `first rig probe` lists them");
    if (!board || way == ways + COUNT_OF(ways))
        return wrong_usage("say which board it is, with --board uno, --board nano or --board mega");
    struct error error;
    if (!flash(argv[optind], way->board, &error))
        return failed(&error);
    fprintf(
        stderr,
        "The board answers. `first rig probe %s -o my-rig.fs` writes a rig file to start from.\n",
        argv[optind]);
    return STATUS_OK;
}
