/* A sound card that is running, with its frames placed on the rig's clock. */
#ifndef FIRST_DRIVERS_SOUND_RUNNING_CARD_H
#define FIRST_DRIVERS_SOUND_RUNNING_CARD_H

#include "drivers/clock_map.h"
#include "drivers/sound/card.h"

#define CARD_WILL_NOT_START "it will not start. Give it a USB bus of its own, and see `dmesg`."

struct running_card {
    struct sound_card *card;
    int rate;
    struct clock_map map;
    int64_t reached;
    nanos heard_at;       /* when it last had room, or frames */
    unsigned vain_starts; /* since it last had room, or frames */
    unsigned jumps;       /* of its clock */
};

const struct card_functions *load_card_functions(struct error *error);
bool running_card_open(struct running_card *running, const struct card_request *request,
                       struct error *error);
/* At first, and after an overrun. */
bool running_card_start(struct running_card *running, struct error *error);
/* As the card's own `await`. Sets `next` to the time of the first frame of the next transfer. */
enum card_result running_card_await(struct running_card *running, nanos *next, struct error *error);

#endif
