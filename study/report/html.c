#include <string.h>

#include "study/report/page.h"

void html_start(struct buffer *page, const char *title)
{
    buffer_add_text(
        page,
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
        "<style>\n"
        "body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;\n"
        "  max-width: 62em; margin: 2em auto; padding: 0 1em; overflow-wrap: break-word }\n"
        "h2 { margin-top: 2em; border-bottom: 1px solid #ccc }\n"
        "p, figcaption { max-width: 48em }\n"
        ".table { overflow-x: auto }\n"
        "table { border-collapse: collapse; font-size: 0.875em; margin: 1em 0 }\n"
        "th, td { padding: 0.2em 0.7em; text-align: left; border-bottom: 1px solid #e4e4e4 }\n"
        "th { border-bottom-color: #888; vertical-align: bottom }\n"
        "td { font-variant-numeric: tabular-nums }\n"
        "figure { margin: 2em 0; break-inside: avoid }\n"
        "img { max-width: 100% }\n"
        "figcaption, footer { font-size: 0.875em; color: #555 }\n"
        "footer { margin-top: 3em }\n"
        ".warning { background: #fff3cd; border-left: 4px solid #e69f00; padding: 0.5em 1em }\n"
        "</style>\n<title>");
    html_text(page, title);
    buffer_add_text(page, "</title>\n<h1>");
    html_text(page, title);
    buffer_add_text(page, "</h1>\n");
}

void html_end(struct buffer *page)
{
    buffer_add_text(page, "<footer>Made by FIRST " FIRST_VERSION ".</footer>\n</html>\n");
}

void html_text(struct buffer *page, const char *text)
{
    static const char special[] = "&<>\"'";
    static const char *const entities[] = {"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
    for (; *text; text++) {
        const char *found = strchr(special, *text);
        if (found)
            buffer_add_text(page, entities[found - special]);
        else
            buffer_add(page, text, 1);
    }
}

void html_table(struct buffer *page, const char *headings)
{
    buffer_add_text(page, "<div class=\"table\"><table>\n<tr><th>");
    for (; *headings; headings++)
        buffer_add(page, *headings == ',' ? "<th>" : headings, *headings == ',' ? 4 : 1);
}

void html_row(struct buffer *page)
{
    buffer_add_text(page, "\n<tr>");
}

void html_cell(struct buffer *page, const char *format, ...)
{
    char text[1024];
    PRINT_ARGUMENTS(text, format);
    buffer_add_text(page, "<td>");
    html_text(page, text);
}

void html_number(struct buffer *page, double value, int digits)
{
    if (!isfinite(value))
        html_cell(page, "\u2013");
    else if (fabs(value) >= pow(10, digits - 1))
        html_cell(page, "%.0f", value);
    else
        html_cell(page, "%.*g", digits, value);
}

void html_end_table(struct buffer *page)
{
    buffer_add_text(page, "\n</table></div>\n");
}

static void add_base64(struct buffer *page, const struct buffer *bytes)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < bytes->length; at += 3) {
        size_t count = bytes->length - at < 3 ? bytes->length - at : 3;
        uint32_t group = 0;
        char text[] = "====";
        for (size_t i = 0; i < count; i++)
            group |= (uint32_t)(unsigned char)bytes->bytes[at + i] << (16 - 8 * i);
        for (size_t i = 0; i <= count; i++)
            text[i] = digits[group >> (18 - 6 * i) & 63];
        buffer_add_text(page, text);
    }
}

/* As an image, an SVG can run no script, and its names cannot clash with another's. */
void html_figure(struct buffer *page, const struct buffer *svg, const char *caption)
{
    buffer_print(page, "<figure><img alt=\"%.*s\" src=\"data:image/svg+xml;base64,",
                 (int)strcspn(caption, "."), caption);
    add_base64(page, svg);
    buffer_print(page, "\">\n<figcaption>%s</figcaption></figure>\n", caption);
}
