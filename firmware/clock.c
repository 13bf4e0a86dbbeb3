#include "firmware/clock.h"

#include <avr/interrupt.h>
#include <avr/sleep.h>

/* The clock wraps four seconds after a reset, so that every session tries that early on. */
volatile uint16_t overflows = (uint16_t)-122;
volatile bool has_work;

ISR(TIMER1_OVF_vect)
{
    overflows++;
}

ISR(TIMER2_COMPA_vect)
{
    has_work = true;
}

void clock_start(void)
{
    /* A bootloader may have used the timers. */
    TCCR1B = TCCR1A = 0;
    TCNT1 = 0;
    TIMSK1 = _BV(TOIE1) | _BV(OCIE1A) | _BV(OCIE1B);
    TCCR1B = _BV(CS11);

    TCCR2A = _BV(WGM21);
    TCCR2B = _BV(CS22);
    OCR2A =
        242; /* not quite 1 ms, so that reports drift across the host's ticks and USB's frames */
    TIMSK2 = _BV(OCIE2A);
    SMCR = _BV(SE);
}

uint32_t clock_now(void)
{
    uint8_t state = SREG;
    cli();
    uint32_t now = clock_read();
    SREG = state;
    return now;
}

void clock_doze(void)
{
    cli();
    while (!has_work) {
        /* The instruction after sei always runs, so no wake-up can slip in between. */
        sei();
        sleep_cpu();
        let_interrupts_in();
        cli();
    }
    has_work = false;
    sei();
}
