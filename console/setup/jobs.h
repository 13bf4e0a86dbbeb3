/* The jobs of `first rig`. argv[0] is the job's name. */
#ifndef FIRST_CONSOLE_SETUP_JOBS_H
#define FIRST_CONSOLE_SETUP_JOBS_H

#include "console/command.h"

enum exit_status probe_job(int argc, char **argv);
enum exit_status show_job(int argc, char **argv);
enum exit_status test_job(int argc, char **argv);
enum exit_status calibrate_job(int argc, char **argv);
enum exit_status latency_job(int argc, char **argv);

/*
 * Reads [RIG] or --rig RIG, and the value of one more option unless `option` is NULL. What is not
 * given stays as it was. False after a message.
 */
bool read_job_arguments(int argc, char **argv, const char **rig, const char *option,
                        const char **value);

#endif
