/* What the files of the Arduino's driver share. */
#ifndef FIRST_DRIVERS_ARDUINO_ARDUINO_H
#define FIRST_DRIVERS_ARDUINO_ARDUINO_H

#include "drivers/arduino/link.h"
#include "drivers/arduino/timebase.h"
#include "support/silence.h"

struct arduino {
    struct device device;
    const struct wiring *wiring;
    size_t number;
    const char *path;
    int port;
    struct arduino_link link;
    struct timebase timebase;
    bool is_running; /* its times are in use */
    unsigned jumps_told;
    struct watch reports, acknowledgements;
    bool is_overrun;

    uint32_t limits[MOST_LINES]; /* as it was last given them */
    struct line_set inputs_on;   /* before it runs */
    struct {
        bool is_known;
        uint16_t count;
        int64_t position;
        nanos time;
    } encoder; /* at the last scan */
};

static inline struct arduino *arduino_of(struct device *device)
{
    return (struct arduino *)device;
}

/* box.c */
extern const struct box arduino_box;
/* Tells it an output's longest on-time, if its clock's rate has made that another number. */
void renew_limit(struct arduino *arduino, size_t line);

/* signals.c */
void describe_channels(struct wiring *wiring, size_t number);
bool start_scans(struct device *device, nanos now, nanos *period, struct error *error);
enum stream_result next_arduino_scan(struct device *device, nanos now, struct scan *scan,
                                     struct error *error);

#endif
