#include "console/session/protocol.h"

#include <string.h>
#include <unistd.h>

#include "console/session/rehearsal.h"
#include "support/bundle.h"
#include "support/nearest.h"
#include "words/rigfile/rigfile.h"

static const char FOLDER[] = "protocols/";

static bool is_protocol(const struct bundled_file *file)
{
    return strncmp(file->name, FOLDER, strlen(FOLDER)) == 0;
}

static bool no_such_protocol(const char *name, struct error *error)
{
    struct error own;
    error_set(&own, "%s.fs", name);
    if (access(own.text, F_OK) == 0)
        return FAIL(error, "%s: no such file or protocol. Did you mean %s?", name, own.text);
    struct nearest nearest;
    nearest_start(&nearest, name, strlen(name));
    for (const struct bundled_file *file = bundled_files; file->name; file++) {
        char known[SUBJECT_NAME_SIZE];
        protocol_name(file->name, known);
        if (is_protocol(file))
            nearest_offer(&nearest, known, strlen(known));
    }
    if (nearest.best[0])
        return FAIL(error, "%s: no such file or protocol. Did you mean %s?", name, nearest.best);
    return FAIL(error, "%s: no such file or protocol. `first run --list` shows them.", name);
}

bool protocol_find(const char *name, struct protocol *protocol, struct error *error)
{
    const struct bundled_file *file = bundle_find(FOLDER, name);
    const char *path = file ? file->name : name;
    protocol_name(path, protocol->name);
    protocol->load = (struct order){file ? ORDER_BUNDLED : ORDER_FILE, path, "", 0};
    protocol->run = (struct order){ORDER_LINE, "RUN", "first run", 1};
    return file || access(name, F_OK) == 0 || no_such_protocol(name, error);
}

struct lab *protocol_simulator(const struct protocol *protocol, struct error *error)
{
    return lab_load_bundled(protocol->load.kind == ORDER_BUNDLED &&
                                    bundle_find("rigs/", protocol->name)
                                ? protocol->name
                                : "simulator",
                            error);
}

bool protocol_is_ready(const struct protocol *protocol, struct station *station,
                       struct error *error)
{
    if (!forth_find(task_forth(station_task(station)), "RUN"))
        return FAIL(error, "%s: a protocol must define the word RUN", protocol->load.text);
    return station_prepare(station, error);
}

bool protocol_had_session(const struct protocol *protocol, const struct station *station,
                          struct error *error)
{
    return station_tally(station)->sessions > 0 ||
           FAIL(error, "%s: RUN never came to SESSION, so nothing was recorded",
                protocol->load.text);
}

void print_parameters(FILE *file, const struct parameters *parameters, const double *values)
{
    for (size_t i = 0; i < parameters->count; i++)
        fprintf(file, "  %-16s %9.15g  %s\n", parameters->items[i].name, values[i],
                parameters->items[i].meaning);
}

/* A protocol begins with comment lines that say what it is. */
static void print_description(const char *text)
{
    for (size_t length; strncmp(text, "\\ ", 2) == 0; text += length + 1) {
        length = strcspn(text, "\n");
        printf("  %.*s\n", (int)length - 2, text + 2);
    }
}

static bool list_protocol(const struct bundled_file *file, struct error *error)
{
    struct protocol protocol;
    char name[SUBJECT_NAME_SIZE];
    protocol_name(file->name, name);
    struct lab *lab =
        protocol_find(name, &protocol, error) ? protocol_simulator(&protocol, error) : NULL;
    if (!lab)
        return false;
    struct rehearsal *rehearsal = rehearsal_open(lab);
    bool ok = rehearsal_load(rehearsal, &protocol, &(struct plan){0}, error);
    if (ok) {
        printf("%s\n", name);
        print_description(file->text);
        print_parameters(stdout, &rehearsal->account.parameters, rehearsal->account.values);
        putchar('\n');
    }
    rehearsal_close(rehearsal);
    lab_close(lab);
    return ok;
}

bool list_protocols(struct error *error)
{
    for (const struct bundled_file *file = bundled_files; file->name; file++)
        if (is_protocol(file) && !list_protocol(file, error))
            return false;
    return true;
}

bool show_protocol(const char *name, struct error *error)
{
    const struct bundled_file *file = bundle_find(FOLDER, name);
    if (!file)
        return access(name, F_OK) == 0 ? FAIL(error, "%s is a file of your own already.", name)
                                       : no_such_protocol(name, error);
    fwrite(file->text, 1, file->length, stdout);
    return true;
}
