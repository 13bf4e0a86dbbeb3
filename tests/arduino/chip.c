#include "tests/arduino/chip.h"

#include <simavr/avr_adc.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_timer.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "support/error.h"
#include "support/memory.h"

/* Addresses and bits, from the data sheets. They are the same on both chips. */
enum { TIFR1 = 0x36, MCUSR = 0x54, PCICR = 0x68, PCIFR = 0x3B, PCMSK2 = 0x6D, TCCR1B = 0x81 };
enum { ADCL = 0x78, ADCH, ADCSRA, ADCSRB, ADMUX };
enum { UCSRA = 0xC0, UCSRB, UBRRL = 0xC4, UBRRH, UDR };
enum { U2X = 0x02, UDRE = 0x20, TXC = 0x40, RXC = 0x80, RXEN = 0x10, EXTRF = 0x02 };
enum { PORTS = 'L' - 'A' + 1, PAINT = 0xA5 };

struct chip {
    avr_io_t io; /* so that it hears of resets */
    avr_t *avr;
    struct chip_world world;
    bool is_mega, was_reset, was_asleep;

    struct port {
        avr_ioport_t *io;
        char states[8];
    } ports[PORTS];
    struct {
        avr_io_write_t write;
        void *context;
    } originals[MAX_IOs];

    avr_uart_t *uart;
    uint8_t received[3], sending[2];
    int received_count, sending_count;
    avr_timer_t *timer;
    uint16_t converted;
};

static void note(const struct chip *chip, const char *what)
{
    chip->world.note(chip->world.context, what);
}

static void take_over(struct chip *chip, avr_io_addr_t address, avr_io_read_t read,
                      avr_io_write_t write)
{
    __auto_type io = &chip->avr->io[AVR_DATA_TO_IO(address)];
    if (read) {
        io->r.c = read;
        io->r.param = chip;
    }
    if (write) {
        chip->originals[AVR_DATA_TO_IO(address)].write = io->w.c;
        chip->originals[AVR_DATA_TO_IO(address)].context = io->w.param;
        io->w.c = write;
        io->w.param = chip;
    }
}

static void write_as_before(struct chip *chip, avr_io_addr_t address, uint8_t value)
{
    __auto_type original = &chip->originals[AVR_DATA_TO_IO(address)];
    original->write(chip->avr, address, value, original->context);
}

/* ---- Pins ---- */

static void tell_of_pins(struct chip *chip, struct port *port)
{
    const uint8_t *data = chip->avr->data;
    for (int bit = 0; bit < 8; bit++) {
        bool is_high = data[port->io->r_port] >> bit & 1;
        char state = "zz01"[(data[port->io->r_ddr] >> bit & 1) * 2 + is_high];
        if (state != port->states[bit])
            chip->world.pin(chip->world.context, port->io->name, bit, port->states[bit] = state);
    }
}

static void write_port(UNUSED avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    struct chip *chip = context;
    const avr_ioport_t *io = chip->originals[AVR_DATA_TO_IO(address)].context;
    write_as_before(chip, address, value);
    tell_of_pins(chip, &chip->ports[io->name - 'A']);
}

static void watch_port(struct chip *chip, avr_ioport_t *io)
{
    struct port *port = &chip->ports[io->name - 'A'];
    port->io = io;
    memset(port->states, 'z', sizeof port->states);
    for (avr_io_addr_t address = io->r_pin; address <= io->r_port; address++)
        take_over(chip, address, NULL, write_port);
    if (chip->is_mega && io->name == 'K') {
        io->r_pcint = PCMSK2;
        io->pcint.vector = 11;
        io->pcint.enable = (avr_regbit_t)AVR_IO_REGBIT(PCICR, 2);
        io->pcint.raised = (avr_regbit_t)AVR_IO_REGBIT(PCIFR, 2);
        avr_register_vector(chip->avr, &io->pcint);
    }
}

void chip_drive(struct chip *chip, char port, int bit, bool high)
{
    avr_ioport_t *io = chip->ports[port - 'A'].io;
    io->external.pull_mask |= (uint8_t)(1 << bit);
    io->external.pull_value = (uint8_t)((io->external.pull_value & ~(1 << bit)) | high << bit);
    avr_raise_irq(io->io.irq + bit, high);
}

/* ---- The UART ---- */

static uint8_t uart_status(const struct chip *chip)
{
    return (uint8_t)((chip->avr->data[UCSRA] & U2X) | (chip->received_count > 0 ? RXC : 0) |
                     (chip->sending_count < 2 ? UDRE : 0) | (chip->sending_count == 0 ? TXC : 0));
}

static void put_interrupt(avr_t *avr, avr_int_vector_t *vector, bool is_raised)
{
    if (is_raised)
        avr_raise_interrupt(avr, vector);
    else
        avr_clear_interrupt(avr, vector);
}

/* Its interrupts come for as long as their causes last. */
static void update_uart(struct chip *chip)
{
    uint8_t status = uart_status(chip);
    put_interrupt(chip->avr, &chip->uart->rxc, status & RXC);
    put_interrupt(chip->avr, &chip->uart->udrc, status & UDRE);
    chip->avr->data[UCSRA] = status;
}

static unsigned cycles_a_bit(const struct chip *chip)
{
    const uint8_t *data = chip->avr->data;
    return (data[UBRRH] * 256U + data[UBRRL] + 1) * (data[UCSRA] & U2X ? 8 : 16);
}

double chip_baud(const struct chip *chip)
{
    return (double)CHIP_HZ / cycles_a_bit(chip);
}

static avr_cycle_count_t finish_sending(UNUSED avr_t *avr, avr_cycle_count_t when, void *context)
{
    struct chip *chip = context;
    chip->world.sent(chip->world.context, chip->sending[0]);
    chip->sending[0] = chip->sending[1];
    chip->sending_count--;
    update_uart(chip);
    return chip->sending_count > 0 ? when + 10UL * cycles_a_bit(chip) : 0;
}

static uint8_t read_uart(UNUSED avr_t *avr, avr_io_addr_t address, void *context)
{
    struct chip *chip = context;
    uint8_t byte = chip->received[0];
    if (address == UCSRA)
        return uart_status(chip);
    if (chip->received_count > 0)
        memmove(chip->received, chip->received + 1, (size_t)--chip->received_count);
    update_uart(chip);
    return byte;
}

static void write_uart(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    struct chip *chip = context;
    avr->data[address] = value;
    if (address == UDR && chip->sending_count < 2) {
        chip->sending[chip->sending_count++] = value;
        if (chip->sending_count == 1)
            avr_cycle_timer_register(avr, 10UL * cycles_a_bit(chip), finish_sending, chip);
    }
    update_uart(chip);
}

void chip_receive(struct chip *chip, uint8_t byte)
{
    if (!(chip->avr->data[UCSRB] & RXEN))
        return;
    if (chip->received_count == sizeof chip->received)
        return note(chip, "overrun");
    chip->received[chip->received_count++] = byte;
    update_uart(chip);
}

/* ---- Timer1, the A/D and interrupts ---- */

static void write_timer(avr_t *avr, avr_io_addr_t address, uint8_t value, void *context)
{
    struct chip *chip = context;
    avr_int_vector_t *vectors[] = {&chip->timer->overflow, &chip->timer->comp[0].interrupt,
                                   &chip->timer->comp[1].interrupt};
    for (size_t bit = 0; address == TIFR1 && bit < COUNT_OF(vectors); bit++)
        if (value >> bit & 1)
            avr_clear_interrupt(avr, vectors[bit]);
    if (address != TCCR1B)
        return;
    write_as_before(chip, address, value);
    if (value != 0)
        note(chip, "clock");
}

static void start_conversion(UNUSED avr_irq_t *irq, UNUSED uint32_t value, void *context)
{
    struct chip *chip = context;
    const uint8_t *data = chip->avr->data;
    chip->converted = chip->world.analog(
        chip->world.context, (data[ADMUX] & 7) | (chip->is_mega ? data[ADCSRB] & 8 : 0));
}

static uint8_t read_conversion(UNUSED avr_t *avr, avr_io_addr_t address, void *context)
{
    return (uint8_t)(((struct chip *)context)->converted >> (address == ADCH ? 8 : 0));
}

static void enter_interrupt(UNUSED avr_irq_t *irq, uint32_t running, void *context)
{
    struct chip *chip = context;
    if (running)
        chip->avr->cycle += (chip->is_mega ? 5UL : 4UL) * (chip->was_asleep ? 2 : 1);
    chip->was_asleep = false;
}

/* ---- The whole ---- */

static void doze(avr_t *avr, UNUSED avr_cycle_count_t cycles)
{
    ((struct chip *)avr->custom.data)->was_asleep = true;
}

static void hear_of_reset(avr_io_t *io)
{
    ((struct chip *)io)->was_reset = true;
}

static void finish_reset(struct chip *chip)
{
    chip->was_reset = false;
    chip->received_count = chip->sending_count = 0;
    chip->avr->data[UCSRB] = 0;
    note(chip, "reset");
    for (struct port *port = chip->ports; port < chip->ports + PORTS; port++) {
        if (!port->io)
            continue;
        tell_of_pins(chip, port);
        chip->avr->data[port->io->r_pin] = port->io->external.pull_value;
        for (int bit = 0; bit < 8; bit++)
            port->io->io.irq[bit].value = port->io->external.pull_value >> bit & 1;
    }
}

static void repair(struct chip *chip)
{
    avr_t *avr = chip->avr;
    for (avr_io_t *io = avr->io_port; io; io = io->next) {
        if (strcmp(io->kind, "port") == 0)
            watch_port(chip, (avr_ioport_t *)io);
        else if (strcmp(io->kind, "uart") == 0 && ((avr_uart_t *)io)->name == '0')
            chip->uart = (avr_uart_t *)io;
        else if (strcmp(io->kind, "timer") == 0 && ((avr_timer_t *)io)->name == '1')
            chip->timer = (avr_timer_t *)io;
    }
    take_over(chip, UDR, read_uart, write_uart);
    take_over(chip, UCSRA, read_uart, write_uart);
    take_over(chip, UCSRB, NULL, write_uart);
    take_over(chip, TIFR1, NULL, write_timer);
    take_over(chip, TCCR1B, NULL, write_timer);
    take_over(chip, ADCL, read_conversion, NULL);
    take_over(chip, ADCH, read_conversion, NULL);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER),
                            start_conversion, chip);
    for (int i = 0; i < avr->interrupts.vector_count; i++)
        avr_irq_register_notify(avr->interrupts.vector[i]->irq + AVR_INT_IRQ_RUNNING,
                                enter_interrupt, chip);
}

struct chip *chip_new(const char *model, const struct chip_world *world)
{
    struct chip *chip = allocate(1, sizeof *chip);
    avr_t *avr = chip->avr = or_exit(avr_make_mcu_by_name(model));
    chip->world = *world;
    chip->is_mega = strcmp(model, "atmega2560") == 0;
    avr_init(avr);
    avr->frequency = CHIP_HZ;
    avr->run_cycle_limit = 1000;
    avr->sleep = doze;
    avr->custom.data = chip;
    memset(avr->data + avr->ioend + 1, PAINT, (size_t)(avr->ramend - avr->ioend));
    repair(chip);
    chip->io = (avr_io_t){.kind = "witness", .reset = hear_of_reset};
    avr_register_io(avr, &chip->io);
    return chip;
}

static unsigned hex_at(const char *line, int at, int digits)
{
    char part[8] = {0};
    return (unsigned)strtoul(memcpy(part, line + at, (size_t)digits), NULL, 16);
}

/* simavr's own reader stops at a gap. What lies past the end of the flash is left out. */
void chip_load(struct chip *chip, const char *hex, bool is_bootloader)
{
    FILE *file = or_exit(fopen(hex, "r"));
    unsigned base = 0, lowest = UINT32_MAX;
    for (char line[600]; fgets(line, sizeof line, file);) {
        unsigned address = base + hex_at(line, 3, 4), kind = hex_at(line, 7, 2);
        if (kind == 2 || kind == 4)
            base = hex_at(line, 9, 4) << (kind == 2 ? 4 : 16);
        for (unsigned i = 0;
             kind == 0 && i < hex_at(line, 1, 2) && address + i <= chip->avr->flashend; i++)
            chip->avr->flash[address + i] = (uint8_t)hex_at(line, 9 + 2 * (int)i, 2);
        lowest = kind == 0 && address < lowest ? address : lowest;
    }
    fclose(file);
    if (is_bootloader)
        chip->avr->pc = chip->avr->reset_pc = lowest;
}

uint64_t chip_cycle(const struct chip *chip)
{
    return chip->avr->cycle;
}

/* It goes off again and again, or a sleeping chip would sleep on past it. */
static avr_cycle_count_t ring(UNUSED avr_t *avr, avr_cycle_count_t when, UNUSED void *context)
{
    return when + 2;
}

void chip_run_to(struct chip *chip, uint64_t cycle)
{
    avr_t *avr = chip->avr;
    while (avr->cycle < cycle) {
        avr_cycle_timer_register(avr, cycle - avr->cycle, ring, chip);
        while (avr->cycle < cycle && !chip->was_reset) {
            int state = avr_run(avr);
            /* An empty flash runs off its end, and on the chip starts again. */
            if (state == cpu_Crashed || state == cpu_Done) {
                note(chip, "crashed");
                avr_reset(avr);
            }
        }
        avr_cycle_timer_cancel(avr, ring, chip);
        if (chip->was_reset)
            finish_reset(chip);
    }
}

void chip_press_reset(struct chip *chip)
{
    avr_reset(chip->avr);
    chip->avr->data[MCUSR] = EXTRF;
    finish_reset(chip);
}

void chip_hang(struct chip *chip, bool interrupts)
{
    enum { SPARE_FLASH = 0x6000 };
    const uint8_t loop[] = {interrupts ? 0x78 : 0xF8, 0x94, 0xFF, 0xCF}; /* sei or cli; rjmp .-2 */
    memcpy(chip->avr->flash + SPARE_FLASH, loop, sizeof loop);
    chip->avr->pc = SPARE_FLASH;
    chip->avr->state = cpu_Running;
}

void chip_add(struct chip *chip, uint16_t address, uint16_t amount)
{
    uint16_t word;
    memcpy(&word, chip->avr->data + address, sizeof word);
    word += amount;
    memcpy(chip->avr->data + address, &word, sizeof word);
}

unsigned chip_spare_ram(const struct chip *chip)
{
    unsigned run = 0, longest = 0;
    for (unsigned at = chip->avr->ioend + 1U; at <= chip->avr->ramend; at++) {
        run = chip->avr->data[at] == PAINT ? run + 1 : 0;
        longest = run > longest ? run : longest;
    }
    return longest;
}
