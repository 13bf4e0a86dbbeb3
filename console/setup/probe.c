/* `first rig probe` and `first rig show`: the two ways to a rig file to start from. */
#include <errno.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "console/setup/subcommands.h"
#include "drivers/arduino/probe.h"
#include "drivers/camera/capture.h"
#include "drivers/camera/probe.h"
#include "drivers/cautions.h"
#include "drivers/comedi/probe.h"
#include "drivers/sound/driver.h"
#include "support/memory.h"
#include "words/rigfile/rigfile.h"

static const char HEADING[] =
    "\\ A rig file to start from. A backslash makes a comment of the rest of its line.\n"
    "\\ Remove it from the lines that you have wired, and correct their numbers and names.\n"
    "\\ Add ACTIVE-LOW to a line that a low voltage turns on. Then run `first rig test`.\n";

static bool write_new_file(const char *path, const struct buffer *text, struct error *error)
{
    FILE *file = fopen(path, "wx");
    if (!file && errno == EEXIST)
        return FAIL(error, "%s exists, and is left as it is. Choose another name.", path);
    bool written = file && fputs(buffer_text(text), file) >= 0;
    if (!file || fclose(file) != 0 || !written)
        return FAIL(error, "cannot write %s: %s", path, strerror(errno));
    return true;
}

static enum exit_status probe(char *const *paths, size_t count, bool named, const char *output)
{
    struct buffer listing = {0}, rig = {0};
    struct error error;
    buffer_add_text(&rig, HEADING);
    int found = 0, cameras = 0;
    for (size_t i = 0; i < count; i++) {
        bool is_camera = names_a_camera(paths[i]);
        if ((is_camera                  ? probe_camera
             : is_serial_port(paths[i]) ? probe_arduino
                                        : probe_device)(
                paths[i], is_camera ? cameras : found - cameras, &listing, &rig, &error)) {
            found++;
            cameras += is_camera;
        } else if (named || !is_camera || !strstr(error.text, NO_CAMERA)) {
            failed(&error);
        }
    }
    size_t ports = named ? 0 : list_serial_ports(found - cameras, &listing, &rig);
    found += named ? 0 : (int)(ports + probe_sound_cards(&listing, &rig));
    fputs(buffer_text(&listing), stdout);
    enum exit_status status = found == 0 || (named && (size_t)found < count);
    if (ports > 0)
        fputs("Opening a port resets its board, so none was opened. To ask one: first rig probe "
              "PORT\n",
              stderr);
    else if (found == 0 && !named)
        fputs("No Comedi card was found, and no Arduino, webcam or sound card. `lspci` or `lsusb` "
              "should show "
              "yours, and "
              "`dmesg` why its driver did not attach.\n",
              stderr);
    if (status == STATUS_OK && output && !write_new_file(output, &rig, &error))
        status = failed(&error);
    else if (status == STATUS_OK && output)
        fprintf(stderr, "Wrote %s. Edit it, then run `first rig test %s`.\n", output, output);
    else if (status == STATUS_OK && found > 0)
        fputs("With -o FILE, this writes a rig file to start from.\n", stderr);
    buffer_free(&listing);
    buffer_free(&rig);
    return status;
}

enum exit_status probe_command(int argc, char **argv)
{
    static const struct option options[] = {{"output", required_argument, NULL, 'o'}, {0}};
    const char *output = NULL;
    for (int letter; (letter = next_option(argc, argv, "o:", options)) != -1; output = optarg)
        if (letter == '?')
            return STATUS_USAGE;
    if (optind < argc)
        return probe(argv + optind, (size_t)(argc - optind), true, output);
    glob_t nodes = {0};
    glob("/dev/{comedi,video}{[0-9],[0-9][0-9]}", GLOB_BRACE, NULL, &nodes);
    enum exit_status status = probe(nodes.gl_pathv, nodes.gl_pathc, false, output);
    globfree(&nodes);
    return status;
}

enum exit_status show_command(int argc, char **argv)
{
    const char *rig = NULL;
    if (!read_rig_arguments(argc, argv, &rig, NULL, NULL))
        return STATUS_USAGE;
    struct wiring *wiring = allocate(1, sizeof *wiring);
    struct buffer text = {0};
    struct error error;
    bool loaded = rig_file_load(rig, wiring, &text, &error);
    if (loaded) {
        fputs(buffer_text(&text), stdout);
        fflush(stdout);
        print_cautions(stderr, wiring);
    }
    buffer_free(&text);
    free(wiring);
    return loaded ? STATUS_OK : failed(&error);
}
