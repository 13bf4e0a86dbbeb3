/*
 * The form in which first-matlab.so hands over a file's variables. Structs and cell arrays are
 * taken apart: a variable is a name such as trials.eyelidpos, and a list of matrices or of texts.
 */
#ifndef FIRST_LIBRARY_IMPORT_MATLAB_FORM_H
#define FIRST_LIBRARY_IMPORT_MATLAB_FORM_H

#include <stdint.h>

enum { MATLAB_LONGEST_NAME = 128, MATLAB_MOST_VARIABLES = 10000, MATLAB_MOST_NUMBERS = 150000000 };

enum matlab_kind { MATLAB_NUMBERS, MATLAB_TEXTS, MATLAB_UNREAD };

/* Its items follow it. */
struct matlab_head {
    char name[MATLAB_LONGEST_NAME];
    uint64_t kind, count;
};

/* Its doubles follow it, column after column. A text is in UTF-8, and fills as many doubles as it
 * needs. */
struct matlab_item {
    uint64_t rows, columns;
};

#endif
