#include "words/rig/vocabularies.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "words/browser.h"

/* Pigeons peck keys, and no protocol misses the word KEY. */
static void warn_if_hiding(struct station *station, const struct connection *at)
{
    if (is_own(station, at) && at->chamber <= 0 && strcasecmp(at->name, "key") != 0 &&
        forth_find(station->forth, at->name))
        notify(station, WARNING "%s:%u: the name %s hides the Forth word of that name",
               station->wiring->source, at->source_line, at->name);
}

static void warn_of_hidden_words(struct station *station)
{
    enum use use;
    const struct connection *at;
    for (size_t i = 0; (at = wiring_connection(station->wiring, i, &use)); i++)
        if (use != USE_CHANNEL)
            warn_if_hiding(station, at);
}

bool install_rig_vocabularies(struct station *station, struct error *error)
{
    station->browser = browser_install(station->forth, station->plan.script, error);
    if (!station->browser)
        return false;
    install_output_words(station);
    install_port_words(station);
    install_input_words(station);
    install_countdown_words(station);
    install_task_words(station);
    install_signal_words(station);
    install_timer_words(station);
    install_trial_words(station);
    install_session_words(station);
    install_log_words(station);
    install_setup_words(station);
    install_subject_words(station);
    install_chance_words(station);
    task_include_bundled(station_task(station), "rig.fs");
    if (!task_finish(station_task(station), INT64_MAX, error))
        return false;
    warn_of_hidden_words(station);
    things_install(&station->things, station->forth, station->wiring, station->plan.station);
    return true;
}

struct span parse_line(struct task *task)
{
    struct span line = task_parse(task, '\n');
    for (; line.length > 0 && isspace((unsigned char)line.start[0]); line.length--)
        line.start++;
    while (line.length > 0 && isspace((unsigned char)line.start[line.length - 1]))
        line.length--;
    return line;
}

void copy_name(struct task *task, struct span name, char *copy, size_t size)
{
    if (name.length == 0 || name.length >= size)
        task_fail(task, "this needs a name of 1 to %zu letters", size - 1);
    for (size_t i = 0; i < name.length; i++)
        if (iscntrl((unsigned char)name.start[i]))
            task_fail(task, "a name cannot have control characters in it");
    memcpy(copy, name.start, name.length);
    copy[name.length] = '\0';
}

void copy_in_lower_case(struct task *task, struct span name, char *copy, size_t size)
{
    copy_name(task, name, copy, size);
    for (; *copy; copy++)
        if (*copy >= 'A' && *copy <= 'Z')
            *copy += 'a' - 'A';
}
