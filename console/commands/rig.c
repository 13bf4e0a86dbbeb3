/* `first rig`: picks one of the subcommands in console/setup/. */
#include <string.h>

#include "console/setup/subcommands.h"
#include "support/nearest.h"

static const struct subcommand {
    const char *name;
    enum exit_status (*run)(int argc, char **argv);
} subcommands[] = {{"probe", probe_command},         {"flash", flash_command},
                   {"show", show_command},           {"test", test_command},
                   {"calibrate", calibrate_command}, {"latency", latency_command},
                   {"camera", camera_command}};

static enum exit_status run(int argc, char **argv)
{
    if (argc < 2)
        return wrong_usage("say which job: probe, flash, show, test, camera, calibrate or latency");
    struct nearest nearest;
    nearest_start(&nearest, argv[1], strlen(argv[1]));
    for (size_t i = 0; i < COUNT_OF(subcommands); i++) {
        if (strcmp(argv[1], subcommands[i].name) == 0)
            return subcommands[i].run(argc - 1, argv + 1);
        nearest_offer(&nearest, subcommands[i].name, strlen(subcommands[i].name));
    }
    if (nearest.best[0])
        return wrong_usage("unknown job %s. Did you mean %s?", argv[1], nearest.best);
    return wrong_usage("unknown job %s", argv[1]);
}

static const struct command rig = {
    "rig", "set a rig up: find its devices, try its lines, calibrate it, time it",
    "Usage: first rig probe [DEVICE...] [-o FILE]\n"
    "       first rig flash PORT --board uno|nano|mega\n"
    "       first rig show [RIG]\n"
    "       first rig test [RIG]\n"
    "       first rig camera RIG [--eye N] [--region L,T,W,H] [-o FILE.png | --delay LINE]\n"
    "       first rig calibrate RIG [--units NAME]\n"
    "       first rig latency [RIG] [--seconds N] [--loopback CARD]\n"
    "\n"
    "  probe      Lists the Comedi cards, serial ports, webcams and sound cards, or asks the\n"
    "             Arduino at a port that you name. The DEVICE genicam searches USB and the\n"
    "             network for GigE and USB3 Vision cameras. With -o, writes a new rig file for\n"
    "             all that it finds.\n"
    "  flash      Puts FIRST's firmware on an Arduino, in place of the program that it has.\n"
    "  show       Checks a rig file without touching a device, and prints it.\n"
    "  test       Fires each output in turn, asking first, then shows the inputs and the A/D.\n"
    "  camera     Shows the camera live, as `first view` shows a video and with its options,\n"
    "             and adds the eye's region to the rig file. --delay flashes that light instead,\n"
    "             and measures how late the frames are. --eye chooses among several eyes.\n"
    "  calibrate  Measures each speaker with your sound level meter, each channel at two known\n"
    "             positions (in mm, unless --units says otherwise) and each eye through one\n"
    "             blink, and adds the result to the rig file.\n"
    "  latency    Measures whether this host keeps time, for 10 seconds or up to 600, and says\n"
    "             what to change. Fires nothing. The status is 1 if it does not keep time.\n"
    "             --loopback instead plays clicks through a cable into that card's input, and\n"
    "             adds the speaker's own delay to the rig file.\n"
    "\n"
    "RIG, which may also follow --rig, is a rig file or one of the bundled rigs: simulator (the\n"
    "default), operant-room, camera, arduino, mouse, arduino-mouse, ni-6221, usb-dux and\n"
    "parallel-port.\n"
    "\n"
    "Example:\n"
    "  first rig show simulator > my-rig.fs\n"
    "  first rig test my-rig.fs\n",
    run};
REGISTER_COMMAND(rig);
