/* How a command ends, and what it then says on standard error. */
#ifndef FIRST_SUPPORT_STATUS_H
#define FIRST_SUPPORT_STATUS_H

#include "support/error.h"

enum exit_status { STATUS_OK = 0, STATUS_FAILED = 1, STATUS_USAGE = 2 };

/* Prints the complaint and where to find help. Returns STATUS_USAGE. */
enum exit_status wrong_usage(const char *format, ...) PRINTF_LIKE(1);
/* Prints the error. Returns STATUS_FAILED. */
enum exit_status failed(const struct error *error);

/* Names the command in the messages above. */
void set_current_command(const char *name);

#endif
