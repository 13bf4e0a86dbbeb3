/* Readline's state is global, and so is ours. */
#include "console/terminal/prompt.h"

#include <ctype.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

#include "support/memory.h"

enum { HISTORY_LINES = 2000 };

static struct {
    bool ready, shown;
    char history[PATH_MAX];
    char *unfinished; /* what had been typed when the prompt was withdrawn */
    int point;
    struct buffer *line;
    enum prompt_result result;
    const struct buffer *words;
    void (*refresh)(void *);
    void *words_context;
    void (*press)(void *, size_t);
    void *press_context;
} prompt;

bool prompt_is_possible(void)
{
    if (!isatty(STDIN_FILENO))
        return false;
    pid_t foreground = tcgetpgrp(STDIN_FILENO);
    return foreground < 0 || foreground == getpgrp();
}

/* ---- History ---- */

static void make_folders_for(char *path)
{
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(path, 0700);
        *slash = '/';
    }
}

static void load_history(void)
{
    const char *state = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    if (state && state[0] == '/')
        snprintf(prompt.history, sizeof prompt.history, "%s/first/history", state);
    else if (home)
        snprintf(prompt.history, sizeof prompt.history, "%s/.local/state/first/history", home);
    if (!prompt.history[0])
        return;
    make_folders_for(prompt.history);
    if (read_history(prompt.history) != 0)
        write_history(prompt.history);
    else if (history_length > 2 * HISTORY_LINES)
        history_truncate_file(prompt.history, HISTORY_LINES);
}

/* At once, so that it survives a crash and two consoles do not overwrite each other's. */
void prompt_remember(const char *line)
{
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (!line[strspn(line, " \t")] || (last && strcmp(last->line, line) == 0))
        return;
    add_history(line);
    if (prompt.history[0])
        append_history(1, prompt.history);
}

/* ---- Completion ---- */

void gather_words(struct forth *forth, struct buffer *words)
{
    struct span name;
    for (size_t cursor = 0; forth_next_name(forth, &cursor, &name);) {
        buffer_add(words, name.start, name.length);
        buffer_add(words, "", 1);
    }
}

/* A word is completed in small letters if it was begun in them. */
static char *next_word(const char *start, int again)
{
    static size_t at;
    for (at = again ? at : 0; prompt.words && at < prompt.words->length;) {
        const char *word = prompt.words->bytes + at;
        at += strlen(word) + 1;
        if (strncasecmp(word, start, strlen(start)) != 0)
            continue;
        char *match = copy_text(word);
        bool small = strpbrk(start, "abcdefghijklmnopqrstuvwxyz");
        for (char *c = match; *c && small; c++)
            *c = (char)tolower((unsigned char)*c);
        return match;
    }
    return NULL;
}

static bool follows_file_word(int start)
{
    static const char *const words[] = {"INCLUDE", "REQUIRE",   "NEEDS", "PROTOCOL",
                                        "USE",     "RECORD-TO", "S\""};
    int end = start;
    while (end > 0 && rl_line_buffer[end - 1] == ' ')
        end--;
    for (start = end; start > 0 && rl_line_buffer[start - 1] != ' ';)
        start--;
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (strlen(words[i]) == (size_t)(end - start) &&
            strncasecmp(rl_line_buffer + start, words[i], strlen(words[i])) == 0)
            return true;
    return false;
}

/* Where this finds nothing, Readline goes on to the names of files. */
static char **complete(const char *text, int start, int end)
{
    (void)end;
    if (follows_file_word(start))
        return NULL;
    if (prompt.refresh)
        prompt.refresh(prompt.words_context);
    return rl_completion_matches(text, next_word);
}

void prompt_complete_from(const struct buffer *words, void (*refresh)(void *), void *context)
{
    prompt.words = words;
    prompt.refresh = refresh;
    prompt.words_context = context;
}

/* ---- The prompt ---- */

static void set_up(void)
{
    static char blanks[] = " \t";
    if (prompt.ready)
        return;
    prompt.ready = true;
    rl_readline_name = "first";
    rl_outstream = isatty(STDOUT_FILENO) ? stdout : stderr;
    rl_catch_signals = rl_catch_sigwinch = 0;
    /* Other threads read the environment. */
    rl_change_environment = 0;
    rl_completer_word_break_characters = blanks;
    rl_attempted_completion_function = complete;
    /* A pasted text is then taken line by line, as if typed. */
    rl_variable_bind("enable-bracketed-paste", "off");
    load_history();
}

static void take_line(char *line)
{
    rl_callback_handler_remove();
    prompt.shown = false;
    prompt.result = line ? PROMPT_LINE : PROMPT_ENDED;
    buffer_clear(prompt.line);
    buffer_add_text(prompt.line, line ? line : "");
    if (!line)
        fputc('\n', rl_outstream);
    free(line);
}

void prompt_show(const char *text)
{
    if (prompt.shown && strcmp(text, rl_prompt) == 0)
        return;
    prompt_withdraw();
    set_up();
    fflush(stdout);
    rl_callback_handler_install(text, take_line);
    prompt.shown = true;
    if (prompt.unfinished) {
        rl_insert_text(prompt.unfinished);
        rl_point = prompt.point;
        rl_redisplay();
    }
    free(prompt.unfinished);
    prompt.unfinished = NULL;
}

void prompt_withdraw(void)
{
    if (!prompt.shown)
        return;
    prompt.unfinished = rl_copy_text(0, rl_end);
    prompt.point = rl_point;
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_clear_visible_line();
    fflush(rl_outstream);
    rl_callback_handler_remove();
    prompt.shown = false;
}

bool prompt_is_shown(void)
{
    return prompt.shown;
}

void prompt_cancel(void)
{
    prompt_withdraw();
    free(prompt.unfinished);
    prompt.unfinished = NULL;
}

void prompt_resize(void)
{
    if (prompt.shown)
        rl_resize_terminal();
    else if (prompt.ready)
        rl_reset_screen_size();
}

enum prompt_result prompt_read(struct buffer *line)
{
    prompt.line = line;
    prompt.result = PROMPT_TYPING;
    rl_callback_read_char();
    return prompt.result;
}

static int take_digit(int count, int key)
{
    if (rl_end > 0)
        return rl_insert(count, key);
    prompt.press(prompt.press_context, (size_t)(key - '1'));
    return 0;
}

void prompt_bind_digits(void (*press)(void *context, size_t index), void *context)
{
    set_up();
    prompt.press = press;
    prompt.press_context = context;
    for (int key = '1'; key <= '9'; key++)
        rl_bind_key(key, take_digit);
}
