/* A subject's species, sex and age, spelled as NWB and the DANDI archive want them. */
#ifndef FIRST_LIBRARY_PARTICULARS_H
#define FIRST_LIBRARY_PARTICULARS_H

#include "library/library.h"

enum particular { SPECIES, SEX, BORN, AGE, PARTICULARS };

/* "species", "sex", "born" and "age", which also name the options and a table's columns. */
extern const char *const particular_names[PARTICULARS];

/* What is unknown is "". */
struct particulars {
    char species[96], sex[2], born[11], age[24];
};

/* Takes such as "mouse", "female", "2026-03-01" or "12 weeks". An empty text changes nothing. */
bool particulars_set(struct particulars *particulars, enum particular which, const char *text,
                     struct error *error);
/* Fills in what is unknown. */
void particulars_complete(struct particulars *particulars, const struct particulars *from);
struct particulars particulars_of(const struct subject *subject);
/* Such as "mice" for "Mus musculus", or NULL. */
const char *species_in_english(const char *species, bool plural);

/* On a date in ISO 8601, by its date of birth or else its age. NAN if neither is known. */
double age_in_days(const struct subject *subject, const char *date);

#endif
