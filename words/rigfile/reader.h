/* What the words of a rig file share while it is read. */
#ifndef FIRST_WORDS_RIGFILE_READER_H
#define FIRST_WORDS_RIGFILE_READER_H

#include "drivers/device.h"
#include "kernel/forth.h"

struct rig_reader {
    struct wiring *wiring;
    struct span text;
    struct connection place; /* the station, chamber, device and subdevice now in force */
    bool named_stations;

    /* What a word such as ACTIVE-LOW describes. At most one of these is set. */
    struct described {
        struct output_line *output;
        struct input_line *input;
        struct channel *channel;
        struct level *level;
    } latest;

    struct calibration {
        struct channel *channel; /* NULL once both points are in */
        uint32_t source_line;
        bool has_point;
        double volts, position;
    } calibration;

    /* They become the wiring's last devices once the file has been read. */
    struct wired_device cameras[MOST_DEVICES - 1], *camera;
    size_t camera_count;
    struct channel *eye; /* what a word such as REGION describes */

    uint32_t stray_line; /* since which a number has lain unused on the stack, or 0 */
};

extern const struct word_set rig_units, rig_places, rig_lines, rig_calibrations, rig_arduinos,
    rig_cameras;

/* Within a word. Each takes an argument from the stack, or fails naming `word` and an example. */
cell rig_pop_whole(struct task *task, const char *word, cell lowest, cell highest);
double rig_pop_number(struct task *task, const char *word);
nanos rig_pop_time(struct task *task, const char *word, nanos shortest, nanos longest);
double rig_pop_volts(struct task *task, const char *word);
/* Takes text that must fit in `size` bytes with its NUL. */
void rig_pop_text(struct task *task, const char *word, char *text, size_t size);
/* The same for letters, digits and a few signs. */
void rig_pop_name(struct task *task, const char *word, char name[NAME_SIZE]);

/* What follows is on this device, which is added to the wiring if it is new. */
void rig_enter_device(struct task *task, struct rig_reader *reader, const struct device_kind *kind,
                      const char *path);
/* Once the file has been read. */
bool rig_add_cameras(const struct rig_reader *reader, struct error *error);
/* ( n c-addr u -- ) */
struct channel *rig_add_channel(struct task *task, struct rig_reader *reader, const char *word);
enum kinds { OUTPUTS = 1, INPUTS = 2, CHANNELS = 4, LEVELS = 8 };
/* What `word` describes, which must be of these kinds. Call it once the word has its arguments. */
struct described rig_latest(struct task *task, struct rig_reader *reader, const char *word,
                            enum kinds kinds);

/* The line of the rig file that is running. Call it once a word has taken its arguments. */
uint32_t rig_note_line(struct task *task, struct rig_reader *reader);

#endif
