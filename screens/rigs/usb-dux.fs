\ A USB-DUX-D and two chambers. An example: check it against your wires.
\ Every digital read or write crosses the USB, so the tick is slow and the card paces the A/D.
DEVICE /dev/comedi0
STREAMING   2 MS SAMPLING
4 MS TICK   3 MS TOLERANCE

2 SUBDEVICE   \ 8 digital lines
0 OUTPUT tone    $C0D8 2 PORT-BIT
1 OUTPUT light   $C0D8 1 PORT-BIT
1 CHAMBER   2 OUTPUT shock   200 MS LONGEST-ON
2 CHAMBER   3 OUTPUT shock   200 MS LONGEST-ON

0 SUBDEVICE   \ 8 A/D channels
1 CHAMBER   0 CHANNEL response   -4 VOLTS 4 VOLTS RANGE
2 CHAMBER   1 CHANNEL response   -4 VOLTS 4 VOLTS RANGE
