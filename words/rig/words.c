#include "words/rig/words.h"

#include <ctype.h>
#include <string.h>

#include "station/console/setup.h"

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

void refill_roster(struct task *task, struct station *station)
{
    struct error error;
    task_check(task, fill_roster(station, &error), &error);
}
