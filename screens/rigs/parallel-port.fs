\ One operant chamber on a parallel port, which has no A/D. An example: check it against your wires.
\ After each restart, these commands take the port from the printer's driver, switch it on again
\ (that driver switches it off as it leaves), and give it to Comedi:
\   sudo modprobe -r lp ppdev; sudo modprobe -r parport_pc
\   for id in $(grep -l PNP040 /sys/bus/pnp/devices/*/id); do echo activate | sudo tee ${id%id}resources; done
\   sudo modprobe comedi comedi_num_legacy_minors=1
\   sudo modprobe comedi_parport
\   sudo comedi_config /dev/comedi0 comedi_parport 0x378
\ Before them, `sudo grep parport /proc/ioports` shows whether your port is at 0378. If the computer
\ also has a Comedi card, first see "A parallel port" in the manual's page on rigs.
DEVICE /dev/comedi0

0 SUBDEVICE   \ lines 0 to 7 are pins 2 to 9
0 OUTPUT shock        $C0D8 0 PORT-BIT   1 SECONDS LONGEST-ON   1 SECONDS SHORTEST-OFF
1 OUTPUT light        $C0D8 1 PORT-BIT
2 OUTPUT tone         $C0D8 2 PORT-BIT
4 OUTPUT feeder       $C0D8 4 PORT-BIT   5 SECONDS LONGEST-ON
5 OUTPUT houselight   $C0D8 5 PORT-BIT   IS-NEUTRAL

1 SUBDEVICE   \ lines 0 to 3 are pins 15, 13, 12 and 10; a press joins the pin to ground
0 INPUT lever    ACTIVE-LOW   10 MS DEBOUNCE
1 INPUT lever2   ACTIVE-LOW   10 MS DEBOUNCE
