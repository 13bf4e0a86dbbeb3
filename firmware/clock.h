/* The box's clock: Timer1, widened to 32 bits. And the main loop's sleep. */
#ifndef FIRST_FIRMWARE_CLOCK_H
#define FIRST_FIRMWARE_CLOCK_H

#include <avr/io.h>
#include <stdbool.h>
#include <stdint.h>
#include <util/atomic.h>

#include "firmware/wire.h"

#define UNINTERRUPTED ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
#define MICROSECONDS(count) ((int32_t)(count) * (1000 / WIRE_TICK_NS))
#define MILLISECONDS(count) MICROSECONDS((int32_t)(count)*1000)

extern volatile uint16_t overflows;
/* An interrupt sets it when it leaves work for the main loop. */
extern volatile bool has_work;

void clock_start(void);
uint32_t clock_now(void);
/* Until there is work, or for a millisecond at most. */
void clock_doze(void);

/* With interrupts off. An overflow that has yet to be counted shows in its flag. */
static inline __attribute__((always_inline)) uint32_t clock_read(void)
{
    union {
        uint16_t halves[2];
        uint32_t whole;
    } time;
    time.halves[0] = TCNT1;
    time.halves[1] = overflows;
    if (bit_is_set(TIFR1, TOV1) && time.halves[0] < 0x8000)
        time.halves[1]++;
    return time.whole;
}

/* A chip runs one more instruction after sei before it takes an interrupt, and simavr two. */
static inline __attribute__((always_inline)) void let_interrupts_in(void)
{
    __asm__ volatile("sei\n nop\n nop" ::: "memory");
}

/* Negative if `a` is the earlier. They must lie within 17 minutes of each other. */
static inline __attribute__((always_inline)) int32_t ticks_after(uint32_t a, uint32_t b)
{
    return (int32_t)(a - b);
}

/* A compare value at or just before a count. simavr misses those that lie next to an overflow. */
static inline __attribute__((always_inline)) uint16_t compare_value(uint16_t count)
{
    return (uint16_t)(count + 1) < 5 ? 0xFFFE : count;
}

#endif
