#include "tests/arduino/board.h"

#include <inttypes.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <unistd.h>

#include "support/array.h"
#include "support/error.h"
#include "support/random.h"
#include "tests/arduino/chip.h"

/* As the 16U2 of a genuine Uno does: it sends every 4.1 ms, or once it has over 96 bytes. */
static const nanos FLUSH_EVERY = 4096 * MICROSECOND, UP_DELAY = 100 * MICROSECOND,
                   DOWN_DELAY = 500 * MICROSECOND;
enum { FLUSH_AT = 96, PIPE = 1 << 16 };

struct step {
    nanos time;
    char *text;
};

struct pipe {
    size_t in, out;
    struct {
        nanos time;
        uint8_t byte;
    } items[PIPE];
};

struct board {
    struct chip *chip;
    FILE *log;
    nanos started, begun, now;
    double cycles_a_ns, baud;
    struct step *steps, *stalls;
    size_t step_count, next_step, stall_count, next_stall;

    struct pipe up, down;
    size_t flushed; /* of `up` */
    nanos line_free;
    bool is_unplugged;
    long cut_up, cut_down, noise;
    struct random random;
    char said[600];

    struct analog {
        enum { STEADY, RAMP, FOLLOWS } kind;
        char pin[4];
        nanos high_since;
        long rest;
    } analogs[16];
};

static nanos chip_time(const struct board *board)
{
    return board->started + llround((double)chip_cycle(board->chip) / board->cycles_a_ns);
}

static void log_line(const struct board *board, const char *what, const char *detail)
{
    fprintf(board->log, "%" PRId64 " %" PRIu64 " %s %s\n", chip_time(board),
            chip_cycle(board->chip), what, detail);
}

/* ---- The cable ---- */

static void put(struct pipe *pipe, nanos time, uint8_t byte)
{
    if (pipe->in - pipe->out == PIPE)
        return;
    pipe->items[pipe->in % PIPE].time = time;
    pipe->items[pipe->in++ % PIPE].byte = byte;
}

/* How many times the byte arrives. A UART makes nothing of a speed that is far from its own. */
static int disturb(struct board *board, uint8_t *byte)
{
    if (fabs(chip_baud(board->chip) / board->baud - 1) > 0.045)
        *byte = (uint8_t)random_next(&board->random);
    if ((long)random_below(&board->random, 1000000) >= board->noise)
        return 1;
    int copies = (int)random_below(&board->random, 3);
    *byte ^= (uint8_t)(copies == 1 ? 1 + random_below(&board->random, 255) : 0);
    return copies;
}

static void take_sent(void *context, uint8_t byte)
{
    struct board *board = context;
    struct pipe *up = &board->up;
    size_t length = strlen(board->said);
    snprintf(board->said + length, sizeof board->said - length, "%02x", byte);
    if (byte == 0) {
        log_line(board, "said", board->said);
        board->said[0] = '\0';
    }
    nanos now = chip_time(board), flush = (now / FLUSH_EVERY + 1) * FLUSH_EVERY + UP_DELAY;
    board->flushed = MAX(board->flushed, up->out);
    while (board->flushed < up->in && up->items[board->flushed % PIPE].time < flush)
        board->flushed++;
    for (int copies = board->cut_up ? 0 : disturb(board, &byte); copies > 0; copies--)
        put(up, flush, byte);
    for (bool is_full = up->in - board->flushed > FLUSH_AT; is_full && board->flushed < up->in;)
        up->items[board->flushed++ % PIPE].time = now + UP_DELAY;
}

static void send_down(struct board *board, uint8_t byte)
{
    board->line_free =
        MAX(board->line_free, board->now + DOWN_DELAY) + llround(10.0 * SECOND / board->baud);
    put(&board->down, board->line_free, byte);
}

static void deliver(struct board *board)
{
    uint8_t byte = board->down.items[board->down.out++ % PIPE].byte;
    int copies = board->cut_down ? 0 : disturb(board, &byte);
    for (int i = 0; i < copies; i++)
        chip_receive(board->chip, byte);
    if (copies > 0 && byte == 0)
        log_line(board, "heard", "");
}

bool board_has_bytes(const struct board *board)
{
    const struct pipe *up = &board->up;
    return board->is_unplugged ||
           (up->out < up->in && up->items[up->out % PIPE].time <= board->now);
}

ssize_t board_read(struct board *board, uint8_t *bytes, size_t size)
{
    size_t count = 0;
    while (!board->is_unplugged && count < size && board_has_bytes(board))
        bytes[count++] = board->up.items[board->up.out++ % PIPE].byte;
    return board->is_unplugged ? -1 : (ssize_t)count;
}

ssize_t board_write(struct board *board, const uint8_t *bytes, size_t size)
{
    char hex[600] = "";
    if (board->is_unplugged)
        return -1;
    for (size_t i = 0; i < size; i++) {
        send_down(board, bytes[i]);
        if (2 * i + 2 < sizeof hex)
            snprintf(hex + 2 * i, 3, "%02x", bytes[i]);
    }
    log_line(board, "wrote", hex);
    return (ssize_t)size;
}

void board_set_baud(struct board *board, double baud)
{
    board->baud = baud;
}

/* ---- The bench ---- */

static void see_pin(void *context, char port, int bit, char state)
{
    struct board *board = context;
    const char detail[] = {port, (char)('0' + bit), ' ', state, '\0'};
    log_line(board, "pin", detail);
    for (struct analog *it = board->analogs; it < board->analogs + COUNT_OF(board->analogs); it++)
        if (strncmp(it->pin, detail, 2) == 0)
            it->high_since = state == '1' ? chip_time(board) : 0;
}

static void take_note(void *board, const char *what)
{
    log_line(board, what, "");
}

static uint16_t analog_at(void *context, int channel)
{
    const struct board *board = context;
    const struct analog *it = &board->analogs[channel];
    nanos now = chip_time(board), step = 100 * MICROSECOND;
    if (it->kind == RAMP)
        return (uint16_t)(10 + (now / step + 100L * channel) % 1000);
    return (uint16_t)((it->rest ?: 200) + (it->kind == FOLLOWS && it->high_since
                                               ? MIN((now - it->high_since) / step, 800)
                                               : 0));
}

static void set_up(struct board *board, const char *command, const char *first, const char *second)
{
    long number = strtol(first, NULL, 10);
    if (strcmp(command, "chip") == 0) {
        board->chip =
            chip_new(first, &(struct chip_world){board, see_pin, take_sent, take_note, analog_at});
    } else if (strcmp(command, "hex") == 0 || strcmp(command, "bootloader") == 0) {
        chip_load(board->chip, first, command[0] == 'b');
    } else if (strcmp(command, "ppm") == 0) {
        board->cycles_a_ns *= 1 + (double)number / 1e6;
    } else if (strcmp(command, "hold") == 0) {
        board->analogs[number].rest = strtol(second, NULL, 10);
    } else if (strcmp(command, "ramp") == 0 || strcmp(command, "follow") == 0) {
        board->analogs[number].kind = command[0] == 'r' ? RAMP : FOLLOWS;
        snprintf(board->analogs[number].pin, sizeof board->analogs[number].pin, "%.2s", second);
    } else {
        fprintf(stderr, "the board's script has the unknown command %s\n", command);
        exit(EXIT_FAILURE);
    }
}

void board_do(struct board *board, const char *text)
{
    char command[16] = "", first[600] = "", second[16] = "";
    sscanf(text, "%15s %599s %15s", command, first, second);
    if (strcmp(command, "drive") == 0) {
        chip_drive(board->chip, first[0], first[1] - '0', second[0] == '1');
    } else if (strcmp(command, "noise") == 0) {
        board->noise = strtol(first, NULL, 10);
    } else if (strcmp(command, "cut") == 0) {
        board->cut_up = first[0] == '1';
        board->cut_down = second[0] == '1';
    } else if (strcmp(command, "send") == 0) {
        for (const char *at = first; at[0] && at[1]; at += 2)
            send_down(board, (uint8_t)strtoul((const char[]){at[0], at[1], '\0'}, NULL, 16));
    } else if (strcmp(command, "unplug") == 0) {
        board->cut_up = board->cut_down = board->is_unplugged = true;
    } else if (strcmp(command, "interrupt") == 0) {
        /* Another thread takes the signal, while the clock stands still. */
        kill(getpid(), SIGINT);
        usleep(200000);
    } else if (strcmp(command, "reset") == 0) {
        chip_press_reset(board->chip);
    } else if (strcmp(command, "add") == 0) {
        chip_add(board->chip, (uint16_t)strtoul(first, NULL, 16),
                 (uint16_t)strtoul(second, NULL, 10));
    } else if (strcmp(command, "hang") == 0) {
        chip_hang(board->chip, first[0] == '1');
    } else {
        set_up(board, command, first, second);
    }
}

static void read_script(struct board *board, const char *path)
{
    FILE *file = or_exit(fopen(path, "r"));
    for (char line[700], *rest; fgets(line, sizeof line, file);) {
        nanos time = strtoll(line, &rest, 10);
        if (time < 0)
            board_do(board, rest);
        else if (strncmp(rest, " stall ", 7) == 0)
            *APPEND(board->stalls, board->stall_count) = (struct step){time, copy_text(rest + 7)};
        else
            *APPEND(board->steps, board->step_count) = (struct step){time, copy_text(rest)};
    }
    fclose(file);
}

struct board *board_new(const char *name, nanos now)
{
    char path[300];
    struct board *board = allocate(1, sizeof *board);
    snprintf(path, sizeof path, "%s.log", name);
    board->log = or_exit(fopen(path, "we"));
    board->started = board->now = now;
    board->begun = NEVER;
    board->cycles_a_ns = (double)CHIP_HZ / SECOND;
    board->baud = 115200;
    board->random = random_stream(1, 0);
    snprintf(path, sizeof path, "%s.script", name);
    read_script(board, path);
    return board;
}

void board_begin(struct board *board, nanos now)
{
    board->begun = now;
    fprintf(board->log, "%" PRId64 " 0 begin \n", now);
}

void board_reset(struct board *board)
{
    board->up.out = board->up.in;
    chip_press_reset(board->chip);
}

void board_run_to(struct board *board, nanos time)
{
    while (board->now < time) {
        const struct pipe *down = &board->down;
        bool has_step = board->begun != NEVER && board->next_step < board->step_count;
        nanos byte = down->out < down->in ? down->items[down->out % PIPE].time : NEVER,
              step = has_step ? board->begun + board->steps[board->next_step].time : NEVER;
        board->now = MAX(board->now, MIN(time, MIN(byte, step)));
        chip_run_to(board->chip,
                    (uint64_t)((double)(board->now - board->started) * board->cycles_a_ns));
        if (byte <= board->now)
            deliver(board);
        else if (step <= board->now)
            board_do(board, board->steps[board->next_step++].text);
    }
    fflush(board->log);
}

nanos board_stall(struct board *board, nanos time)
{
    if (board->begun == NEVER || board->next_stall == board->stall_count)
        return time;
    const struct step *stall = &board->stalls[board->next_stall];
    if (time < board->begun + stall->time)
        return time;
    board->next_stall++;
    return time + strtoll(stall->text, NULL, 10);
}

void board_finish(struct board *board)
{
    char spare[16];
    snprintf(spare, sizeof spare, "%u", chip_spare_ram(board->chip));
    log_line(board, "spare", spare);
    fflush(board->log);
}
