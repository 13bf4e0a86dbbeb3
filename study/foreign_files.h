/* Other systems' files among the inputs of a command. */
#ifndef FIRST_STUDY_FOREIGN_FILES_H
#define FIRST_STUDY_FOREIGN_FILES_H

#include "study/study.h"

bool is_named_as_library(const char *path);
/* Whether there is such a file, and it is no library. */
bool is_foreign_file(const char *path);
/* Returns a library in memory, or NULL. */
/* `clips` is NULL, or all the videos that make one session with `path`. */
struct library *import_to_memory(struct study *study, const char *path, const struct names *clips,
                                 struct error *error);
/* Before any is read: their order, and whether --subject and --group say whose they are. */
void prepare_foreign_files(struct study *study, const char **paths, size_t count);
/* Prints what it holds and the command to import it, which starts with the user's `options`. */
void describe_foreign_file(struct study *study, const char *path, char *const *options,
                           size_t count);

#endif
