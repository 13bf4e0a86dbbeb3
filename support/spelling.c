#include "support/spelling.h"

#include <iconv.h>
#include <locale.h>
#include <string.h>
#include <wctype.h>

#include "support/text.h"

/* glibc's transliteration drops accents, whether they are part of a letter or follow it. */
static void fold(const char *text, iconv_t to_ascii, struct buffer *folded)
{
    buffer_clear(folded);
    for (size_t length; *text; text += length ?: 1) {
        uint32_t letter;
        length = utf8_character(text, strnlen(text, 4), &letter);
        wchar_t lower = (wchar_t)towlower(letter);
        char plain[16] = "", *from = (char *)&lower, *to = plain;
        size_t unread = sizeof lower, room = sizeof plain - 1;
        if ((intptr_t)to_ascii == -1 || iconv(to_ascii, &from, &unread, &to, &room) == SIZE_MAX ||
            plain[0] == '?')
            buffer_print(folded, "<%x>", (unsigned)lower);
        else if (plain[0] != ' ')
            buffer_add_text(folded, plain);
    }
}

bool find_twin_names(const struct names *names, const char *twins[2])
{
    locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0),
             before = uselocale(unicode);
    iconv_t to_ascii = iconv_open("ASCII//TRANSLIT", "WCHAR_T");
    struct names folded = {0};
    struct buffer text = {0};
    bool found = false;
    for (size_t i = 0; !found && i < names->count; i++) {
        fold(names->items[i], to_ascii, &text);
        size_t first = names_add(&folded, buffer_text(&text));
        found = first < i;
        twins[0] = names->items[first];
        twins[1] = names->items[i];
    }
    buffer_free(&text);
    names_free(&folded);
    if ((intptr_t)to_ascii != -1)
        iconv_close(to_ascii);
    uselocale(before);
    if (unicode)
        freelocale(unicode);
    return found;
}
