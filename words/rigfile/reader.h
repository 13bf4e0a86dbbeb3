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
    struct aside_devices {
        struct wired_device items[MOST_DEVICES - 1], *current;
        size_t count;
    } speakers, cameras;
    struct channel *eye; /* what a word such as REGION describes */

    uint32_t stray_line; /* since which a number has lain unused on the stack, or 0 */
};

extern const struct word_set rig_units, rig_places, rig_lines, rig_calibrations, rig_arduinos,
    rig_cameras, rig_speakers, rig_sounds;

/* Within a word. Each takes an argument from the stack, or fails naming `word` and an example. */
cell rig_pop_whole(struct task *task, const char *word, cell lowest, cell highest);
double rig_pop_number(struct task *task, const char *word);
nanos rig_pop_time(struct task *task, const char *word, nanos shortest, nanos longest);
double rig_pop_volts(struct task *task, const char *word);
double rig_pop_hz(struct task *task, const char *word, double lowest, double highest);
double rig_pop_db(struct task *task, const char *word, double highest);
/* Takes text that must fit in `size` bytes with its NUL. */
void rig_pop_text(struct task *task, const char *word, char *text, size_t size);
/* The same for letters, digits and a few signs. */
void rig_pop_name(struct task *task, const char *word, char name[NAME_SIZE]);

/* What follows is on this device, which is added to the wiring if it is new. */
void rig_enter_device(struct task *task, struct rig_reader *reader, const struct device_kind *kind,
                      const char *path);
/* Takes the name of a file, which is found from the rig file's folder. */
void rig_pop_path(struct task *task, const struct rig_reader *reader, const char *word, char *path,
                  size_t size);

/*
 * A camera has only eyes and a speaker only sounds, so the lines after one are still on the device
 * before it. Until the file has been read, what is on it has this device, and its number as
 * subdevice.
 */
enum { ASIDE = UINT8_MAX };
/* Makes it the current one. It is added, with the settings of `fresh`, if it is new. */
void rig_enter_aside(struct task *task, struct rig_reader *reader, struct aside_devices *list,
                     const struct wired_device *fresh);
/* Once the file has been read: the number that the next will have. */
uint8_t rig_next_device(struct wiring *wiring);
/* `fault` is NULL, or why it cannot be added. */
bool rig_add_aside(struct wiring *wiring, const struct wired_device *device, const char *fault,
                   struct error *error);
bool rig_add_speakers(const struct rig_reader *reader, struct error *error);
bool rig_add_cameras(const struct rig_reader *reader, struct error *error);
/* For the speaker that is current. Call it once the word has its arguments. */
struct speaker_settings *rig_speaker(struct task *task, struct rig_reader *reader,
                                     const char *word);
/* ( side -- ) */
uint8_t rig_pop_side(struct task *task, const char *word);
/* Fills in what a sound has left unsaid, and checks it against its speaker. */
bool rig_finish_sound(struct wiring *wiring, struct sound *sound, struct error *error);

/* Each is ( n c-addr u -- ) */
struct output_line *rig_add_output(struct task *task, struct rig_reader *reader, const char *word);
struct channel *rig_add_channel(struct task *task, struct rig_reader *reader, const char *word);
struct level *rig_add_level(struct task *task, struct rig_reader *reader, const char *word);
enum kinds { OUTPUTS = 1, INPUTS = 2, CHANNELS = 4, LEVELS = 8 };
/* What `word` describes, which must be of these kinds. Call it once the word has its arguments. */
struct described rig_latest(struct task *task, struct rig_reader *reader, const char *word,
                            enum kinds kinds);

/* The line of the rig file that is running. Call it once a word has taken its arguments. */
uint32_t rig_note_line(struct task *task, struct rig_reader *reader);

#endif
