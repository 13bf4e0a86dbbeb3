\ Six simulated rats, each on a platform that senses its startle. A voltage sets the prepulse's loudness.
SIMULATED
1 MS SAMPLING

: RAT ( n -- )
   CHAMBER
   0 SUBDEVICE   NEXT-FREE CHANNEL platform   SIMULATE-AS platform
   2 SUBDEVICE
   NEXT-FREE OUTPUT prepulse   IS-CS
   NEXT-FREE OUTPUT startle    IS-US   100 MS LONGEST-ON ;

: SIX-RATS ( -- )   1 6 FOR  I RAT  NEXT ;
SIX-RATS

ALL-CHAMBERS
1 SUBDEVICE
0 LEVEL loudness   0 VOLTS 5 VOLTS RANGE   IS-NEUTRAL
   IN-UNITS dB   0 VOLTS 65 POINT   5 VOLTS 90 POINT
