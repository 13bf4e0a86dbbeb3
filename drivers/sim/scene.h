/*
 * What the simulated camera sees: dark eyes in fur, and a lamp in the top left corner. A whole
 * picture follows from one number, so any thread can draw it again later.
 */
#ifndef FIRST_DRIVERS_SIM_SCENE_H
#define FIRST_DRIVERS_SIM_SCENE_H

#include "drivers/wiring.h"

/* The share of an eye that is lid at rest, and at a full blink; and a grey between eye and fur. */
#define DRAWN_EYE_CALIBRATION ((struct eye_calibration){100, {0.2, 0.96}})

struct scene {
    int width, height;
    size_t eye_count;
    struct region eyes[MOST_EYES];
    uint8_t *shut, *open; /* whole pictures */
};

/* Once its eyes have their places. */
void scene_prepare(struct scene *scene);
void scene_free(struct scene *scene);
/* The usual place of one of so many eyes. */
struct region usual_eye_place(const struct scene *scene, size_t eye, size_t count);

/* A closure is 0 at rest and 1 at a full blink. */
uint64_t name_picture(const double closures[MOST_EYES], bool is_lit);
void scene_draw(const struct scene *scene, uint64_t picture, uint8_t *pixels);
/* Over another picture of the same scene. It does not allocate. */
void scene_redraw(const struct scene *scene, uint64_t picture, uint8_t *pixels);

#endif
