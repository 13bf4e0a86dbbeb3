\ A National Instruments PCI-6221 (68 pins) and four chambers. An example: check your own wires.
\ Run comedi_soft_calibrate once, then `first rig test` and `first rig calibrate`.
DEVICE /dev/comedi0
STREAMING   1 MS SAMPLING

2 SUBDEVICE   \ port 0: lines P0.0 to P0.7
0 OUTPUT tone    $C0D8 2 PORT-BIT
1 OUTPUT light   $C0D8 1 PORT-BIT
1 CHAMBER   4 OUTPUT shock   200 MS LONGEST-ON   1 SECONDS SHORTEST-OFF
2 CHAMBER   5 OUTPUT shock   200 MS LONGEST-ON   1 SECONDS SHORTEST-OFF
3 CHAMBER   6 OUTPUT shock   200 MS LONGEST-ON   1 SECONDS SHORTEST-OFF
4 CHAMBER   7 OUTPUT shock   200 MS LONGEST-ON   1 SECONDS SHORTEST-OFF

\ Ports 1 and 2 are 16 more digital lines, PFI 0 to PFI 15, on subdevice 7.

0 SUBDEVICE   \ AI 0 to AI 15
1 CHAMBER   0 CHANNEL response   -5 VOLTS 5 VOLTS RANGE
2 CHAMBER   1 CHANNEL response   -5 VOLTS 5 VOLTS RANGE
3 CHAMBER   2 CHANNEL response   -5 VOLTS 5 VOLTS RANGE
4 CHAMBER   3 CHANNEL response   -5 VOLTS 5 VOLTS RANGE

1 SUBDEVICE   \ AO 0 and AO 1
ALL-CHAMBERS   0 LEVEL intensity   0 VOLTS 5 VOLTS RANGE   IS-NEUTRAL   \ it only sets the current
