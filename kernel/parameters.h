/*
 * PARAMETER and FPARAMETER: the named numbers of a protocol or a rule, which --set overrides.
 *
 *     500 PARAMETER ISI   50 5000 ALLOWED   \ CS onset to US onset, ms
 *     CRITERION 8e F/ FPARAMETER FOOT
 *
 * A setting takes effect as its parameter is defined, so later defaults follow from it.
 */
#ifndef FIRST_KERNEL_PARAMETERS_H
#define FIRST_KERNEL_PARAMETERS_H

#include "kernel/forth.h"

enum { MOST_PARAMETERS = 128, PARAMETER_NAME_SIZE = 64, PARAMETER_TEXT_SIZE = 32 };

/* The arguments of --set, each "NAME=VALUE". They belong to the caller. */
struct settings {
    const char *items[MOST_PARAMETERS];
    size_t count;
    size_t inherited; /* the first so many come from an earlier session, and may be out of date */
};

struct parameter {
    char name[PARAMETER_NAME_SIZE];
    char meaning[128]; /* the comment after its definition */
    bool is_float;
    bool was_set; /* by a setting */
    double lowest, highest;
    cell xt, address;
    cell leader; /* the address of the parameter that it is a part of until it is set, or 0 */
    double divisor;
};

struct parameters;
/* Decides when a checked value from TO takes effect, by calling parameter_set then. */
typedef void parameter_changer(void *context, struct task *task, struct parameter *parameter,
                               double value);

struct parameters {
    struct forth *forth;
    struct settings settings;
    struct parameter items[MOST_PARAMETERS];
    size_t count;
    struct parameter *latest;
    parameter_changer *change; /* NULL stores at once */
    void *change_context;
};

/* Checks the form of one argument of --set, and adds it. */
bool settings_add(struct settings *settings, const char *argument, struct error *error);

/* `parameters` must outlive the machine. `settings` may be NULL. */
void parameters_install(struct parameters *parameters, struct forth *forth,
                        const struct settings *settings);
/* After loading: fails, suggesting the nearest name, if a setting named no parameter. */
bool parameters_check_settings(const struct parameters *parameters, struct error *error);
struct parameter *parameters_find(struct parameters *parameters, struct span name);
double parameter_value(const struct parameters *parameters, const struct parameter *parameter);
void parameter_store(struct parameters *parameters, const struct parameter *parameter,
                     double value);
/* The same, as TO does it: the parameter no longer follows another. */
void parameter_set(struct parameters *parameters, struct parameter *parameter, double value);
/* The shortest text that --set reads back as this value. */
void parameter_format(double value, char text[PARAMETER_TEXT_SIZE]);

#endif
