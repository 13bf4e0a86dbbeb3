#include "console/setup/subcommands.h"

#include <stddef.h>

bool read_rig_arguments(int argc, char **argv, const char **rig, const char *const names[2],
                        const char **values)
{
    const struct option options[] = {{"rig", required_argument, NULL, 'r'},
                                     {names ? names[0] : NULL, required_argument, NULL, '0'},
                                     {names ? names[1] : NULL, required_argument, NULL, '1'},
                                     {0}};
    int rigs = 0;
    for (int letter; (letter = next_option(argc, argv, "", options)) != -1;) {
        if (letter == '?')
            return false;
        *(letter == 'r' ? rig : &values[letter - '0']) = optarg;
        rigs += letter == 'r';
    }
    if (rigs + argc - optind > 1) {
        wrong_usage("%s takes one rig", argv[0]);
        return false;
    }
    if (optind < argc)
        *rig = argv[optind];
    return true;
}
