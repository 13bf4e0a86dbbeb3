/* What the user says of subjects, in options or in a table with a row for each. */
#ifndef FIRST_LIBRARY_IMPORT_SUBJECT_TABLE_H
#define FIRST_LIBRARY_IMPORT_SUBJECT_TABLE_H

#include "library/particulars.h"
#include "support/names.h"

struct subject_row {
    char *name;
    struct particulars particulars;
    char *others; /* a JSON object of the table's other columns, with their names in lower case */
};

/* A zeroed one is empty. */
struct subject_table {
    struct subject_row *rows;
    size_t count;
    struct particulars all; /* for what a row leaves open */
};

/* In any letter case. NULL if there is none. */
const struct subject_row *subject_table_find(const struct subject_table *table, const char *name);
struct particulars subject_table_particulars(const struct subject_table *table, const char *name);
void subject_table_free(struct subject_table *table);

/* The options, as they were given. NULL stands for one that was not. */
struct subject_options {
    const char *lists[PARTICULARS], *path;
};

/* `subjects` are those that the lists go with. What an option says overrules the file. */
bool subject_table_fill(struct subject_table *table, const struct subject_options *options,
                        const struct names *subjects, struct error *error);

#define PARTICULARS_HELP                                                                           \
    "  --species NAME     such as mouse or \"Macaca mulatta\"; one for all, or one for each "      \
    "subject\n"                                                                                    \
    "  --sex M,F          likewise; and --born 2026-03-31, or --age 12w\n"                         \
    "  --roster FILE      a table with the columns subject, species, sex, and born or age\n"

#endif
