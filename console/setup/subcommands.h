/* The subcommands of `first rig`. argv[0] is its name. */
#ifndef FIRST_CONSOLE_SETUP_SUBCOMMANDS_H
#define FIRST_CONSOLE_SETUP_SUBCOMMANDS_H

#include "console/command.h"

enum exit_status probe_command(int argc, char **argv);
enum exit_status flash_command(int argc, char **argv);
enum exit_status show_command(int argc, char **argv);
enum exit_status test_command(int argc, char **argv);
enum exit_status calibrate_command(int argc, char **argv);
enum exit_status camera_command(int argc, char **argv);
enum exit_status latency_command(int argc, char **argv);

/*
 * Reads [RIG] or --rig RIG, and the values of up to two more options unless `names` is NULL. What
 * is not given stays as it was. False after a message.
 */
bool read_rig_arguments(int argc, char **argv, const char **rig, const char *const names[2],
                        const char **values);

#endif
