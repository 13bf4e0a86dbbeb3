#include "library/import/edf_module.h"

#include <edflib.h>
#include <stdio.h>
#include <sys/param.h>

static const double TICKS_PER_MS = (double)EDFLIB_TIME_DIMENSION / 1000;

static struct edf_channel channel_of(const struct edf_hdr_struct *header,
                                     const struct edf_param_struct *signal)
{
    double gain =
        (signal->phys_max - signal->phys_min) / ((double)signal->dig_max - signal->dig_min);
    struct edf_channel channel = {.gain = gain,
                                  .offset = signal->phys_max - gain * signal->dig_max,
                                  .lowest = signal->dig_min,
                                  .highest = signal->dig_max,
                                  .period_ms = (double)header->datarecord_duration / TICKS_PER_MS /
                                               signal->smp_in_datarecord,
                                  .count = (size_t)signal->smp_in_file};
    memcpy(channel.label, signal->label, sizeof channel.label);
    memcpy(channel.units, signal->physdimension, sizeof channel.units);
    return channel;
}

static bool open_file(const char *path, struct edf_file *file)
{
    static struct edf_hdr_struct header;
    if (edfopen_file_readonly(path, &header, EDFLIB_READ_ALL_ANNOTATIONS) != 0)
        return false;
    file->handle = header.handle;
    file->start = (struct tm){.tm_year = header.startdate_year - 1900,
                              .tm_mon = header.startdate_month - 1,
                              .tm_mday = header.startdate_day,
                              .tm_hour = header.starttime_hour,
                              .tm_min = header.starttime_minute,
                              .tm_sec = header.starttime_second};
    file->channel_count = MIN((size_t)header.edfsignals, EDF_MOST_CHANNELS);
    file->annotation_count = (size_t)header.annotations_in_file;
    for (size_t i = 0; i < file->channel_count; i++)
        file->channels[i] = channel_of(&header, &header.signalparam[i]);
    return true;
}

static bool read_annotation(const struct edf_file *file, size_t index, double *time_ms,
                            char text[EDF_LONGEST_TEXT])
{
    struct edf_annotation_struct annotation;
    if (edf_get_annotation(file->handle, (int)index, &annotation) != 0)
        return false;
    *time_ms = (double)annotation.onset / TICKS_PER_MS;
    snprintf(text, EDF_LONGEST_TEXT, "%s", annotation.annotation);
    return true;
}

static void close_file(const struct edf_file *file)
{
    edfclose_file(file->handle);
}

const struct edf_functions first_edf = {open_file, read_annotation, close_file};
