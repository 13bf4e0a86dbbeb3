#include "library/facts.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/number.h"

static void add_string(struct buffer *json, const char *text)
{
    buffer_add_text(json, "\"");
    for (; *text; text++) {
        if ((unsigned char)*text < ' ' || *text == '"' || *text == '\\')
            buffer_print(json, "\\u%04x", (unsigned)*text);
        else
            buffer_add(json, text, 1);
    }
    buffer_add_text(json, "\"");
}

static void add_name(struct buffer *json, const char *name)
{
    if (json->length == 0)
        buffer_add_text(json, "{");
    else
        json->bytes[json->length - 1] = ',';
    add_string(json, name);
    buffer_add_text(json, ":");
}

void facts_add(struct buffer *json, const char *name, const char *text)
{
    add_name(json, name);
    add_string(json, text);
    buffer_add_text(json, "}");
}

void facts_add_number(struct buffer *json, const char *name, double value)
{
    char number[NUMBER_ROOM + 1] = "null";
    if (isfinite(value))
        *format_exact(number, value) = '\0';
    add_name(json, name);
    buffer_print(json, "%s}", number);
}

/* `at` follows a backslash. FIRST writes \u only for ASCII. */
static const char *read_escape(const char *at, struct buffer *text)
{
    char letter = (char)(*at == 'n' ? '\n' : *at == 't' ? '\t' : *at);
    if (*at == 'u' && strspn(at + 1, "0123456789abcdefABCDEF") >= 4) {
        const char digits[] = {at[1], at[2], at[3], at[4], '\0'};
        letter = (char)(strtol(digits, NULL, 16) & 0x7f);
        at += 4;
    }
    buffer_add(text, &letter, 1);
    return at + 1;
}

/* Reads a name or a value, and the punctuation before it. NULL at the end of the object. */
static const char *read_item(const char *at, struct buffer *text)
{
    buffer_clear(text);
    at += strspn(at, "[{,: \n");
    if (*at == '}' || *at == '\0')
        return NULL;
    if (*at != '"') {
        size_t length = strcspn(at, ",} \n");
        buffer_add(text, at, strncmp(at, "null", 4) == 0 ? 0 : length);
        return at + length;
    }
    for (at++; *at && *at != '"';) {
        if (at[0] == '\\' && at[1])
            at = read_escape(at + 1, text);
        else
            buffer_add(text, at++, 1);
    }
    return at + (*at == '"');
}

const char *facts_next(const char *json, struct buffer *name, struct buffer *text)
{
    json = read_item(json, name);
    return json ? read_item(json, text) : NULL;
}

void facts_tell(const char *json, const char *before, struct buffer *text)
{
    struct buffer name = {0}, value = {0};
    for (; (json = facts_next(json, &name, &value)); before = ", ")
        buffer_print(text, "%s%s %s", before, buffer_text(&name), buffer_text(&value));
    buffer_free(&name);
    buffer_free(&value);
}

const char *facts_find(const char *json, const char *name, struct buffer *text)
{
    while ((json = read_item(json, text))) {
        bool wanted = strcmp(buffer_text(text), name) == 0;
        json = read_item(json, text);
        if (wanted || !json)
            break;
    }
    return buffer_text(text);
}

static void take_fact(struct stimulus *stimulus, const char *name, const char *text)
{
    double *number = strcmp(name, "on_ms") == 0    ? &stimulus->on_ms
                     : strcmp(name, "off_ms") == 0 ? &stimulus->off_ms
                     : strcmp(name, "volts") == 0  ? &stimulus->volts
                     : strcmp(name, "amount") == 0 ? &stimulus->amount
                                                   : NULL;
    if (number)
        *number = number_in(text);
    else if (strcmp(name, "line") == 0)
        snprintf(stimulus->line, sizeof stimulus->line, "%s", text);
    else if (strcmp(name, "units") == 0)
        snprintf(stimulus->units, sizeof stimulus->units, "%s", text);
}

bool facts_next_stimulus(const char **delivered, struct stimulus *stimulus)
{
    const char *object = strchr(*delivered, '{');
    if (!object)
        return false;
    struct buffer name = {0}, text = {0};
    *stimulus = (struct stimulus){"", NAN, NAN, NAN, NAN, ""};
    *delivered = object + 1;
    for (const char *next; (next = facts_next(*delivered, &name, &text)); *delivered = next)
        take_fact(stimulus, buffer_text(&name), buffer_text(&text));
    buffer_free(&name);
    buffer_free(&text);
    return true;
}
