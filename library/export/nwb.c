#include "library/export/nwb.h"

#include <stdio.h>
#include <stdlib.h>

#include "library/uuid.h"
#include "support/array.h"

enum { PATH_SIZE = 256, DATE_SIZE = 40 };

struct nwb_column {
    const char *meaning;
    enum hdf5_type type;
    struct buffer items;
};

#define TEXT(text) (&(struct hdf5_data){HDF5_TEXT, &(const char *){text}, 1, true})

static void add_attribute(struct nwb *nwb, const char *path, const char *name,
                          const struct hdf5_data *data)
{
    nwb->failed = nwb->failed || !nwb->hdf5->add_attribute(nwb->file, path, name, data);
}

static void add_dataset(struct nwb *nwb, const char *path, const struct hdf5_data *data)
{
    nwb->failed = nwb->failed || !nwb->hdf5->add_dataset(nwb->file, path, data);
}

static void add_group(struct nwb *nwb, const char *path)
{
    nwb->failed = nwb->failed || !nwb->hdf5->add_group(nwb->file, path);
}

static void set_type(struct nwb *nwb, const char *path, const char *space, const char *type)
{
    char uuid[UUID_SIZE];
    uuid_make_random(uuid);
    add_attribute(nwb, path, "namespace", TEXT(space));
    add_attribute(nwb, path, "neurodata_type", TEXT(type));
    add_attribute(nwb, path, "object_id", TEXT(uuid));
}

static const char *join(char path[PATH_SIZE], const char *group, const char *name)
{
    snprintf(path, PATH_SIZE, "%.140s/%.110s", group, name);
    return path;
}

static void format_local(time_t moment, char date[DATE_SIZE])
{
    struct tm parts = {0};
    localtime_r(&moment, &parts);
    size_t length = strftime(date, DATE_SIZE, "%Y-%m-%dT%H:%M:%S", &parts);
    long minutes = labs(parts.tm_gmtoff) / 60 % 6000;
    snprintf(date + length, DATE_SIZE - length, "%c%02ld:%02ld", parts.tm_gmtoff < 0 ? '-' : '+',
             minutes / 60, minutes % 60);
}

/* NWB must have a date and an offset. For lack of them, it gets 1970 or this machine's zone. */
static void complete_date(const char *given, char date[DATE_SIZE])
{
    struct tm parts = {.tm_isdst = -1};
    const char *rest = strptime(given, "%Y-%m-%dT%H:%M:%S", &parts);
    if (rest && !*rest)
        format_local(mktime(&parts), date);
    else
        snprintf(date, DATE_SIZE, "%s", rest ? given : "1970-01-01T00:00:00+00:00");
}

void nwb_open(struct nwb *nwb, const struct hdf5 *hdf5, const char *file_name,
              const char *identifier, const char *description, const char *date)
{
    static const char *const groups[] = {"acquisition",
                                         "analysis",
                                         "general",
                                         "intervals",
                                         "processing",
                                         "stimulus",
                                         "stimulus/presentation",
                                         "stimulus/templates"};
    *nwb = (struct nwb){.hdf5 = hdf5, .file = hdf5->create(file_name)};
    nwb->failed = nwb->file < 0;
    set_type(nwb, "/", "core", "NWBFile");
    add_attribute(nwb, "/", "nwb_version", TEXT("2.7.0"));
    for (size_t i = 0; i < COUNT_OF(groups); i++)
        add_group(nwb, groups[i]);
    char now[DATE_SIZE], start[DATE_SIZE];
    format_local(time(NULL), now);
    complete_date(date, start);
    add_dataset(nwb, "file_create_date",
                &(struct hdf5_data){HDF5_TEXT, &(const char *){now}, 1, false});
    add_dataset(nwb, "identifier", TEXT(identifier));
    add_dataset(nwb, "session_description", TEXT(description));
    add_dataset(nwb, "session_start_time", TEXT(start));
    add_dataset(nwb, "timestamps_reference_time", TEXT(start));
}

bool nwb_close(struct nwb *nwb)
{
    names_free(&nwb->series);
    return nwb->hdf5->close(nwb->file) && !nwb->failed;
}

void nwb_add_general(struct nwb *nwb, const char *name, const char *text)
{
    char path[PATH_SIZE];
    if (text[0])
        add_dataset(nwb, join(path, "general", name), TEXT(text));
}

void nwb_add_source(struct nwb *nwb, const char *file_name, const char *text)
{
    nwb_add_general(nwb, "source_script", text);
    if (text[0])
        add_attribute(nwb, "general/source_script", "file_name", TEXT(file_name));
}

void nwb_add_subject(struct nwb *nwb, const struct subject *subject, const char *description)
{
    char weight[32] = "";
    if (subject->weight_g > 0)
        snprintf(weight, sizeof weight, "%g kg", subject->weight_g / 1000);
    add_group(nwb, "general/subject");
    set_type(nwb, "general/subject", "core", "Subject");
    nwb_add_general(nwb, "subject/subject_id", subject->name);
    nwb_add_general(nwb, "subject/description", description);
    nwb_add_general(nwb, "subject/weight", weight);
    nwb_add_general(nwb, "subject/species", subject->species);
    nwb_add_general(nwb, "subject/sex", subject->sex);
    nwb_add_general(nwb, "subject/age", subject->age);
    if (subject->age[0])
        add_attribute(nwb, "general/subject/age", "reference", TEXT("birth"));
    char midnight[DATE_SIZE], born[DATE_SIZE];
    snprintf(midnight, sizeof midnight, "%.10sT00:00:00", subject->born);
    complete_date(midnight, born);
    nwb_add_general(nwb, "subject/date_of_birth", subject->born[0] ? born : "");
}

/* A name in the file: without what paths are made of, and unlike any of `taken`. */
static const char *add_name(struct names *taken, const char *wanted)
{
    char name[100];
    size_t length = 0;
    for (; wanted[length] && length < 80; length++)
        name[length] = (char)(strchr("/:.\\", wanted[length]) ? '_' : wanted[length]);
    while (length > 0 && (wanted[length] & 0xc0) == 0x80)
        length--;
    name[length] = '\0';
    for (int copy = 2; !name[0] || names_find(taken, name) != NO_NAME; copy++)
        snprintf(name + length, sizeof name - length, "_%d", copy);
    return names_keep(taken, name);
}

static struct hdf5_data data_of(enum hdf5_type type, const struct buffer *items)
{
    size_t size = type == HDF5_TEXT ? sizeof(const char *) : sizeof(double);
    return (struct hdf5_data){type, items->bytes, items->length / size, false};
}

void nwb_add_series(struct nwb *nwb, const char *name, const char *units, const char *description,
                    const struct buffer *values, const struct buffer *times)
{
    const struct hdf5_data data = data_of(HDF5_REAL, values), stamps = data_of(HDF5_REAL, times);
    char group[PATH_SIZE], path[PATH_SIZE];
    add_group(nwb, join(group, "acquisition", add_name(&nwb->series, name)));
    set_type(nwb, group, "core", "TimeSeries");
    add_attribute(nwb, group, "description", TEXT(description));
    add_dataset(nwb, join(path, group, "data"), &data);
    add_attribute(nwb, path, "unit", TEXT(units[0] ? units : "unknown"));
    add_attribute(nwb, path, "conversion", &(struct hdf5_data){HDF5_REAL, &(double){1}, 1, true});
    add_dataset(nwb, join(path, group, "timestamps"), &stamps);
    add_attribute(nwb, path, "unit", TEXT("seconds"));
    add_attribute(nwb, path, "interval", &(struct hdf5_data){HDF5_WHOLE, &(int64_t){1}, 1, true});
}

/* Names that a table has for other things come first, so that no column takes one. */
static const char *const reserved[] = {"id",       "name", "description", "columns",
                                       "colnames", "tags", "timeseries"};

static struct buffer *next_column(struct nwb_table *table, const char *name, const char *meaning,
                                  enum hdf5_type type)
{
    if (table->rows == 0) {
        for (size_t i = 0; i < COUNT_OF(reserved); i++)
            names_add(&table->names, reserved[i]);
        add_name(&table->names, name);
        *APPEND(table->columns, table->column_count) = (struct nwb_column){meaning, type, {0}};
    }
    return &table->columns[table->next++].items;
}

void nwb_text(struct nwb_table *table, const char *column, const char *meaning, const char *text)
{
    const char *kept = names_keep(&table->texts, text);
    buffer_add(next_column(table, column, meaning, HDF5_TEXT), &kept, sizeof kept);
}

void nwb_real(struct nwb_table *table, const char *column, const char *meaning, double value)
{
    buffer_add(next_column(table, column, meaning, HDF5_REAL), &value, sizeof value);
}

void nwb_whole(struct nwb_table *table, const char *column, const char *meaning, int64_t value)
{
    buffer_add(next_column(table, column, meaning, HDF5_WHOLE), &value, sizeof value);
}

void nwb_end_row(struct nwb_table *table)
{
    table->rows++;
    table->next = 0;
}

static void write_table(struct nwb *nwb, const char *name, const char *description,
                        const struct nwb_table *table)
{
    const char **names = table->names.items + COUNT_OF(reserved);
    bool timed = strcmp(names[0], "start_time") == 0;
    char group[PATH_SIZE], path[PATH_SIZE];
    add_group(nwb, join(group, timed ? "intervals" : "analysis", name));
    set_type(nwb, group, timed ? "core" : "hdmf-common", timed ? "TimeIntervals" : "DynamicTable");
    add_attribute(nwb, group, "description", TEXT(description));
    add_attribute(nwb, group, "colnames",
                  &(struct hdf5_data){HDF5_TEXT, names, table->column_count, false});
    int64_t *ids = allocate(table->rows, sizeof *ids);
    for (size_t row = 0; row < table->rows; row++)
        ids[row] = (int64_t)row;
    add_dataset(nwb, join(path, group, "id"),
                &(struct hdf5_data){HDF5_WHOLE, ids, table->rows, false});
    set_type(nwb, path, "hdmf-common", "ElementIdentifiers");
    free(ids);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct hdf5_data data = data_of(table->columns[i].type, &table->columns[i].items);
        add_dataset(nwb, join(path, group, names[i]), &data);
        set_type(nwb, path, "hdmf-common", "VectorData");
        add_attribute(nwb, path, "description", TEXT(table->columns[i].meaning));
    }
}

void nwb_add_table(struct nwb *nwb, const char *name, const char *description,
                   struct nwb_table *table)
{
    if (table->rows > 0)
        write_table(nwb, name, description, table);
    for (size_t i = 0; i < table->column_count; i++)
        buffer_free(&table->columns[i].items);
    free(table->columns);
    names_free(&table->names);
    names_free(&table->texts);
}
