\ Six simulated people, each with electrodes under the eye and on the palm.
SIMULATED
1 MS SAMPLING

: BOOTH ( n -- )
   CHAMBER
   0 SUBDEVICE
   NEXT-FREE CHANNEL emg    SIMULATE-AS emg
   NEXT-FREE CHANNEL skin   SIMULATE-AS skin
   2 SUBDEVICE
   NEXT-FREE OUTPUT tone
   NEXT-FREE OUTPUT noise
   NEXT-FREE OUTPUT puff    200 MS LONGEST-ON ;

: SIX-BOOTHS ( -- )   1 6 FOR  I BOOTH  NEXT ;
SIX-BOOTHS
