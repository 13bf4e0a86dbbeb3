/* Guesses at what was meant by a word that is not known. Nothing here allocates. */
#include <ctype.h>
#include <string.h>

#include "kernel/machine.h"
#include "support/bundle.h"
#include "support/nearest.h"

enum { MOST_NAMES_COMPARED = 4000 };

const char *pasted_character_hint(struct span text)
{
    static const struct {
        const char *bytes, *hint;
    } characters[] = {
        {"\u201c", " A curly quote (\u201c) is not the plain \" that Forth needs."},
        {"\u201d", " A curly quote (\u201d) is not the plain \" that Forth needs."},
        {"\u2018", " A curly quote (\u2018) is not the plain ' that Forth needs."},
        {"\u2019", " A curly quote (\u2019) is not the plain ' that Forth needs."},
        {"\u2013", " A dash (\u2013) is not the plain - that Forth needs."},
        {"\u2014", " A dash (\u2014) is not the plain - that Forth needs."},
        {"\u2011", " A non-breaking hyphen (U+2011) is not the plain - that Forth needs."},
        {"\u2212", " A minus sign (\u2212) is not the plain - that Forth needs."},
        {"\u202f", " It holds a narrow non-breaking space (U+202F): type a plain space."},
        {"\u2009", " It holds a thin space (U+2009): type a plain space."},
        {"\u200b", " It holds an invisible zero-width space (U+200B): type it again."},
        {"\ufeff", " It holds an invisible byte-order mark (U+FEFF): type it again."},
    };
    for (size_t i = 0; i < COUNT_OF(characters); i++)
        if (memmem(text.start, text.length, characters[i].bytes, strlen(characters[i].bytes)))
            return characters[i].hint;
    return "";
}

static bool starts_with(struct span text, const char *start)
{
    return text.length >= strlen(start) && memcmp(text.start, start, strlen(start)) == 0;
}

static const char *spelling_hint(struct span name)
{
    size_t digits = 0, commas = 0;
    for (size_t i = 0; i < name.length; i++) {
        digits += isdigit((unsigned char)name.start[i]) || name.start[i] == '.';
        commas += name.start[i] == ',';
    }
    const char *equals = memchr(name.start, '=', name.length), *last = name.start + name.length - 1;
    if (commas > 2 && digits + commas == name.length)
        return " A number has no commas. Between two numbers, put a space.";
    if (digits > 0 && commas > 0 && digits + commas == name.length)
        return " A number has no commas: write 1000, or 0.5.";
    if (name.length > 1 && digits == name.length - 1 && strchr("AaDd", name.start[0]))
        return " For a pin or a channel, write only its number.";
    if (name.length > 2 && digits == name.length - 2 &&
        same_name((struct span){last - 1, 2}, span_of("ms")))
        return " Put a space between a number and MS.";
    if (starts_with(name, "{\\rtf"))
        return " This is a word processor's file: save it as plain text.";
    if (starts_with(name, "\\") || starts_with(name, "("))
        return " A comment needs a space after its \\ or (.";
    if (equals && equals > name.start && equals < last && isdigit((unsigned char)*last))
        return " To change a parameter, put the number first, as in 700 TO ISI.";
    if (same_name(name, span_of("first")))
        return " That is a command for the shell: type BYE to get back there.";
    return pasted_character_hint(name);
}

static struct span next_name(struct span *line)
{
    const char *at = line->start, *end = at + line->length;
    while (at < end && *at == ' ')
        at++;
    const char *start = at;
    while (at < end && *at != ' ')
        at++;
    *line = (struct span){at, (size_t)(end - at)};
    return (struct span){start, (size_t)(at - start)};
}

static bool is_defining(struct span name)
{
    static const char *const definers[] = {":",        "MACRO:",    "SYNONYM",    "CONSTANT",
                                           "VARIABLE", "PARAMETER", "FPARAMETER", "VALUE"};
    for (size_t i = 0; i < COUNT_OF(definers); i++)
        if (same_name(name, span_of(definers[i])))
            return true;
    return false;
}

/* Whether a screen defines a public word of this name; or else whether a line starts with it. */
static bool mentions(const struct bundled_file *file, struct span name, bool as_definition)
{
    bool is_private = false;
    for (size_t at = 0; at < file->length;) {
        struct span line = first_line((struct span){file->text + at, file->length - at});
        at += line.length + 1;
        struct span word = next_name(&line);
        is_private = same_name(word, span_of("PRIVATE")) ||
                     (is_private && !same_name(word, span_of("PUBLIC")));
        while (as_definition && word.length > 0 && word.start[0] != '\\' && !is_defining(word))
            word = next_name(&line);
        if (as_definition)
            word = is_defining(word) && !is_private ? next_name(&line) : span_of("");
        if (same_name(word, name))
            return true;
    }
    return false;
}

/* The word by which a bundled rig gives a line this name, or NULL. */
static const char *kind_of_line(const struct bundled_file *file, struct span name)
{
    static const char *const kinds[] = {"OUTPUT", "INPUT", "LEVEL"};
    for (size_t at = 0; at < file->length;) {
        struct span line = first_line((struct span){file->text + at, file->length - at});
        at += line.length + 1;
        for (struct span before = next_name(&line), word; (word = next_name(&line)).length > 0;
             before = word)
            for (size_t i = 0; i < COUNT_OF(kinds); i++)
                if (same_name(word, name) && same_name(before, span_of(kinds[i])))
                    return kinds[i];
    }
    return NULL;
}

static bool name_line(struct span name, char *hint, size_t size)
{
    for (const struct bundled_file *file = bundled_files; file->name; file++) {
        const char *kind =
            starts_with(span_of(file->name), "rigs/") ? kind_of_line(file, name) : NULL;
        if (kind)
            return snprintf(hint, size, " If that is a line, the rig file lacks %s %.*s.", kind,
                            SPAN(name)) > 0;
    }
    return false;
}

/* A screen whose heading ends in "Part of NAME." is loaded by that one. */
static struct span name_to_need(const struct bundled_file *file)
{
    const struct span marker = span_of("Part of ");
    struct span heading = first_line((struct span){file->text, file->length});
    const char *part = memmem(heading.start, heading.length, marker.start, marker.length);
    const char *name = part ? part + marker.length : file->name;
    return (struct span){name, strcspn(name, ".")};
}

static bool name_screen(struct span name, char *hint, size_t size)
{
    for (const struct bundled_file *file = bundled_files; file->name; file++) {
        if (starts_with(span_of(file->name), "rigs/") && mentions(file, name, false)) {
            snprintf(hint, size, " That is a word of rig files: give such a file with --rig.");
            return true;
        }
        if (!strchr(file->name, '/') && strcmp(file->name, "rigfile.fs") != 0 &&
            mentions(file, name, true)) {
            snprintf(hint, size, " It comes with NEEDS %.*s.", SPAN(name_to_need(file)));
            return true;
        }
    }
    return false;
}

void guess_meaning(struct forth *forth, struct span name, char *hint, size_t size)
{
    snprintf(hint, size, "%s", name.length > 0 ? spelling_hint(name) : "");
    if (hint[0] || name.length == 0 || (forth->dialect && name_screen(name, hint, size)) ||
        (forth->dialect && !forth->host.sealed && name_line(name, hint, size)))
        return;
    struct nearest nearest;
    nearest_start(&nearest, name.start, name.length);
    const struct word *word = NULL;
    for (int i = 0; i < MOST_NAMES_COMPARED && (word = next_visible(forth, word)); i++)
        nearest_offer(&nearest, word->name.start, word->name.length);
    if (name.start[0] == ':' || name.start[name.length - 1] == ';')
        snprintf(hint, size, " Put a space on each side of : and ;");

    else if (nearest.best[0])
        snprintf(hint, size, " Did you mean %s?", nearest.best);
}
