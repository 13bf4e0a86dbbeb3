/*
 * Modules that rewrite a file in a simple form. Each runs in a process of its own, so that a
 * damaged file that brings down its library brings down nothing else.
 */
#ifndef FIRST_LIBRARY_IMPORT_CONVERTER_H
#define FIRST_LIBRARY_IMPORT_CONVERTER_H

#include <stdio.h>

#include "library/import/import.h"
#include "support/module.h"

/* What such a module exports. `said` gets one line: a note, or after a failure the cause. */
struct file_converter {
    bool (*convert)(const char *path, const char *choice, FILE *out, FILE *said);
};

/* Converts the open `file`, whose name is `path`. Returns a scratch file at its start, or -1. */
int convert_file(const struct import *import, const struct module *module, const char *path,
                 int file, const char *choice);

#endif
