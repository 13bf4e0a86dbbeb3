\ Six simulated rabbits, with a shock source whose current is set by a voltage.
SIMULATED
2 MS SAMPLING

: RABBIT ( n -- )
   CHAMBER
   0 SUBDEVICE   NEXT-FREE CHANNEL membrane   SIMULATE-AS membrane
   2 SUBDEVICE   NEXT-FREE OUTPUT shock       200 MS LONGEST-ON ;

: SIX-RABBITS ( -- )   1 6 FOR  I RABBIT  NEXT ;
SIX-RABBITS

ALL-CHAMBERS
1 SUBDEVICE
0 LEVEL intensity   0 VOLTS 10 VOLTS RANGE
   IN-UNITS mA   0 VOLTS 0 POINT   10 VOLTS 4 POINT   3 AT-MOST
