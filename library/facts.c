#include "library/facts.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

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

void facts_add(struct buffer *json, const char *name, const char *text)
{
    if (json->length == 0)
        buffer_add_text(json, "{");
    else
        json->bytes[json->length - 1] = ',';
    add_string(json, name);
    buffer_add_text(json, ":");
    add_string(json, text);
    buffer_add_text(json, "}");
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

static double find_number(const char *json, const char *name, struct buffer *text)
{
    const char *value = facts_find(json, name, text);
    return value[0] ? strtod(value, NULL) : NAN;
}

bool facts_next_stimulus(const char **delivered, struct stimulus *stimulus)
{
    const char *object = strchr(*delivered, '{');
    if (!object)
        return false;
    struct buffer text = {0};
    snprintf(stimulus->line, sizeof stimulus->line, "%s", facts_find(object, "line", &text));
    stimulus->on_ms = find_number(object, "on_ms", &text);
    stimulus->off_ms = find_number(object, "off_ms", &text);
    *delivered = object + 1;
    for (const char *next; (next = read_item(*delivered, &text));)
        *delivered = next;
    buffer_free(&text);
    return true;
}
