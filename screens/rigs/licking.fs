\ Six simulated mice, each at a spout that senses its licks. There is no A/D channel.
SIMULATED

: MOUSE ( n -- )
   CHAMBER
   NEXT-FREE INPUT lick   5 MS DEBOUNCE   SIMULATE-AS lick
   NEXT-FREE OUTPUT tone
   NEXT-FREE OUTPUT noise
   NEXT-FREE OUTPUT water   500 MS LONGEST-ON ;

: SIX-MICE ( -- )   1 6 FOR  I MOUSE  NEXT ;
SIX-MICE
