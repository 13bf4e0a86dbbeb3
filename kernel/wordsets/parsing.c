/* Words that read the input. */
#include <string.h>
#include <sys/param.h>

#include "kernel/wordsets/wordsets.h"

WORD(source)
{
    task_push_span(task, task->input->line_text);
}

WORD(source_id)
{
    task_push(task, task->input->id);
}

WORD(to_in)
{
    task_push(task, forth_address(task->forth, &task->user->to_in));
}

WORD(parse)
{
    task_push_span(task, task_parse(task, (char)task_pop(task)));
}

WORD(parse_name)
{
    task_push_span(task, input_name(task));
}

WORD(parse_needed_name)
{
    task_push_span(task, task_parse_name(task));
}

WORD(parse_quoted)
{
    task_push_span(task, input_quoted(task));
}

WORD(parse_counted)
{
    char delimiter = (char)task_pop(task), *counted = task->user->counted;
    struct span rest = task_rest_of_line(task);
    for (size_t i = 0; i < rest.length && rest.start[i] == delimiter; i++)
        task->user->to_in++;
    struct span text = delimiter == ' ' ? input_name(task) : task_parse(task, delimiter);
    if (text.length > LONGEST_NAME)
        task_throw(task, THROW_STRING_TOO_LONG);
    memmove(counted + 1, text.start, text.length);
    counted[0] = (char)text.length;
    counted[text.length + 1] = ' ';
    task_push(task, forth_address(task->forth, counted));
}

/* Reads what follows a backslash into `text`, and returns the length that it wrote. */
static size_t read_escape(const char **at, const char *end, char *text)
{
    static const char letters[] = "abeflnqrtvz", meanings[] = "\a\b\033\f\n\n\"\r\t\v";
    char letter = *(*at)++;
    const char *known = letter ? strchr(letters, letter) : NULL;
    if (letter == 'm') {
        text[0] = '\r';
        text[1] = '\n';
        return 2;
    }
    if (letter == 'x' && end - *at >= 2 && (unsigned)digit_value((*at)[0]) < 16 &&
        (unsigned)digit_value((*at)[1]) < 16) {
        letter = (char)(16 * digit_value((*at)[0]) + digit_value((*at)[1]));
        *at += 2;
    }
    *text = (char)(known ? meanings[known - letters] : letter);
    return 1;
}

WORD(parse_escaped)
{
    char text[LONGEST_STRING + 2];
    size_t length = 0;
    struct span rest = task_rest_of_line(task);
    const char *at = rest.start, *end = at + rest.length;
    while (at < end && *at != '"' && length <= LONGEST_STRING) {
        char letter = *at++;
        if (letter == '\\' && at < end)
            length += read_escape(&at, end, text + length);
        else
            text[length++] = letter;
    }
    task->user->to_in += at - rest.start + (at < end);
    task_charge(task, (int64_t)length / 8);
    task_push_text(task, (struct span){text, length});
}

WORD(transient_copy)
{
    task_push_text(task, task_pop_text(task));
}

WORD(skip_line)
{
    size_t width = task->input->width;
    ucell parsed = (ucell)task->user->to_in;
    /* In a block, the backslash may have been the last character of its line. */
    if (width && parsed >= 2 && parsed < task->input->line_text.length)
        task->user->to_in = (cell)roundup(parsed - 1, width);
    else
        task_parse(task, '\n');
}

WORD(skip_comment)
{
    size_t available = task_rest_of_line(task).length;
    bool is_open = task_parse(task, ')').length == available;
    if (is_open && task->progress == 0)
        task->progress = task->input->line;
    if (is_open && input_next_line(task)) {
        task_repeat(task);
        return;
    }
    if (is_open && task->forth->dialect && task->input->kind == INPUT_FILE) {
        task->input->line = (uint32_t)task->progress;
        task_throw_message(task, THROW_END_OF_FILE, "this ( has no ) to end the comment");
    }
    task->progress = 0;
}

/* ( -- flag ) */
WORD(next_line)
{
    task_push_flag(task, input_next_line(task));
}

WORD(close_input)
{
    input_close(task);
}

WORD(line_number)
{
    task_push(task, task->input->line);
}

WORD(save_input)
{
    const struct input *input = task->input;
    task_push(task, input->kind == INPUT_BLOCK ? input->block : (cell)input->start);
    task_push(task, input->line);
    task_push(task, task->user->to_in);
    task_push(task, input - task->inputs);
    task_push(task, 4);
}

/* ( start line to-in depth -- failed? ) */
WORD(restore_input)
{
    struct input *input = task->input;
    bool is_same = task_pop(task) == input - task->inputs;
    cell to_in = task_pop(task), line = task_pop(task);
    ucell start = (ucell)task_pop(task);
    if (is_same && input->kind != INPUT_BLOCK && line != input->line) {
        is_same = start < input->text.length && start != input->start;
        if (is_same) {
            input->next = start;
            input->line = (uint32_t)line - 1;
            input_next_line(task);
        }
    }
    if (is_same)
        task->user->to_in = to_in;
    task_push_flag(task, !is_same);
}

static const struct c_word words[] = {
    {"SOURCE", "( -- c-addr u )", "The line being interpreted.", source, 0},
    {"SOURCE-ID", "( -- n )",
     "0 for typed input, -1 within EVALUATE, and another number in a file.", source_id, 0},
    {">IN", "( -- addr )", "The variable that holds how much of the line has been parsed.", to_in,
     0},
    {"PARSE", "( char \"text<char>\" -- c-addr u )", "The input up to a character.", parse,
     WORD_FORESEEN},
    {"PARSE-NAME", "( \"name\" -- c-addr u )", "The next word of the line; empty at its end.",
     parse_name, WORD_FORESEEN},
    {"WORD", "( char \"text<char>\" -- c-addr )",
     "Skips delimiters, and gives the input up to the next one as a counted string.", parse_counted,
     0},
    {"\\", "( \"text\" -- )", "A comment, to the end of the line.", skip_line,
     WORD_IMMEDIATE | WORD_FORESEEN},
    {"(", "( \"text<paren>\" -- )", "A comment, to the next closing parenthesis.", skip_comment,
     WORD_IMMEDIATE | WORD_FORESEEN},
    {"SAVE-INPUT", "( -- x1 ... xn n )", "The place in the input, for RESTORE-INPUT.", save_input,
     0},
    INTERNAL("(RESTORE-INPUT)", restore_input, 0),
    INTERNAL("(NAME)", parse_needed_name, 0),
    INTERNAL("(QUOTED)", parse_quoted, 0),
    INTERNAL("(ESCAPED)", parse_escaped, 0),
    INTERNAL("(TRANSIENT)", transient_copy, 0),
    INTERNAL("(NEXT-LINE)", next_line, 0),
    INTERNAL("(CLOSE)", close_input, 0),
    INTERNAL("(LINE)", line_number, 0),
};
WORD_SET(parsing_words, "The interpreter", words);
