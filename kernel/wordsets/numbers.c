/* Whole numbers to and from text. */

#include "kernel/wordsets/wordsets.h"

enum { HIGHEST_BASE = 36 };

int digit_value(char letter)
{
    if (letter >= '0' && letter <= '9')
        return letter - '0';
    unsigned index = ((unsigned char)letter | 0x20U) - 'a';
    return index < 26 ? (int)index + 10 : -1;
}

static unsigned current_base(struct task *task)
{
    cell base = task->user->base;
    if (base >= 2 && base <= HIGHEST_BASE)
        return (unsigned)base;
    task->user->base = 10;
    task_throw_message(task, THROW_INVALID_NUMBER, "BASE must be from 2 to 36; it is now 10 again");
}

static bool take_prefix(struct span *text, char prefix)
{
    if (text->length == 0 || text->start[0] != prefix)
        return false;
    text->start++;
    text->length--;
    return true;
}

static struct number read_whole(struct task *task, struct span text)
{
    const struct span whole_text = text;
    bool negative = take_prefix(&text, '-'), overflows = false;
    unsigned base = take_prefix(&text, '#')   ? 10
                    : take_prefix(&text, '$') ? 16
                    : take_prefix(&text, '%') ? 2
                                              : current_base(task);
    negative = negative || take_prefix(&text, '-');
    struct number number = {.kind = NOT_A_NUMBER};
    for (size_t i = 0; i < text.length; i++) {
        unsigned digit = (unsigned)digit_value(text.start[i]);
        if (text.start[i] == '.' && number.kind == SINGLE) {
            number.kind = DOUBLE;
        } else if (digit < base) {
            overflows |= number.whole > ~(double_ucell)0 / HIGHEST_BASE &&
                         number.whole > (~(double_ucell)0 - digit) / base;
            number.whole = number.whole * base + digit;
            number.kind = number.kind == DOUBLE ? DOUBLE : SINGLE;
        } else {
            return (struct number){.kind = NOT_A_NUMBER};
        }
    }
    if (overflows || (number.kind == SINGLE && number.whole >> 64))
        task_throw_message(task, THROW_OUT_OF_RANGE, "%.*s is too large a number",
                           (int)(whole_text.length < 80 ? whole_text.length : 80),
                           whole_text.start);
    number.whole = negative ? -number.whole : number.whole;
    return number;
}

struct number read_number(struct task *task, struct span text)
{
    struct number number = {.kind = FLOAT};
    if (text.length == 3 && text.start[0] == '\'' && text.start[2] == '\'')
        return (struct number){.kind = SINGLE, .whole = (unsigned char)text.start[1]};
    enum float_syntax syntax = task->forth->dialect ? NEEDS_FRACTION_OR_EXPONENT : NEEDS_EXPONENT;
    if (task->user->base == 10 && read_float(text, syntax, &number.real))
        return number;
    return read_whole(task, text);
}

WORD(to_number)
{
    ucell *arguments = task_top(task, 4);
    struct span text = text_at(task, arguments + 2);
    double_ucell value = (double_ucell)arguments[1] << 64 | arguments[0];
    unsigned base = current_base(task);
    size_t i = 0;
    for (; i < text.length && i < SLICE && (unsigned)digit_value(text.start[i]) < base; i++)
        value = value * base + (unsigned)digit_value(text.start[i]);
    arguments[0] = (ucell)value;
    arguments[1] = (ucell)(value >> 64);
    arguments[2] += i;
    arguments[3] -= i;
    task_charge(task, (int64_t)i / 4);
    if (i == SLICE)
        task_repeat(task);
}

WORD(base_address)
{
    task_push(task, forth_address(task->forth, &task->user->base));
}

WORD(begin_picture)
{
    task->picture_start = PICTURE_SIZE;
}

static void hold_character(struct task *task, char letter)
{
    if (task->picture_start == 0)
        task_throw(task, THROW_PICTURE_OVERFLOW);
    task->user->picture[--task->picture_start] = letter;
}

WORD(hold)
{
    hold_character(task, (char)task_pop(task));
}

WORD(hold_digit)
{
    double_ucell value = task_pop_double(task);
    unsigned base = current_base(task);
    hold_character(task, "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"[value % base]);
    task_push_double(task, value / base);
}

WORD(end_picture)
{
    task_pop_double(task);
    task_push_span(task, (struct span){task->user->picture + task->picture_start,
                                       PICTURE_SIZE - task->picture_start});
}

static const struct c_word words[] = {
    {"BASE", "( -- addr )", "The variable that holds the base of numbers, from 2 to 36.",
     base_address, 0},
    {">NUMBER", "( ud1 c-addr1 u1 -- ud2 c-addr2 u2 )",
     "Adds the digits at the start of a string to ud1, and leaves the rest.", to_number, 0},
    {"<#", "( -- )", "Begins the text of a number, which is built from its end.", begin_picture,
     WORD_FORESEEN},
    {"HOLD", "( char -- )", "Puts a character before the text begun by <#.", hold, WORD_FORESEEN},
    {"#", "( ud1 -- ud2 )", "Takes the lowest digit off ud1, and holds it.", hold_digit,
     WORD_FORESEEN},
    {"#>", "( xd -- c-addr u )", "Ends the text begun by <#.", end_picture, WORD_FORESEEN},
};
WORD_SET(number_words, "Numbers as text", words);
