\ 32 simulated operant chambers, each a station of its own: box1 to box32.
SIMULATED

: BOX ( n -- )
   NUMBERED-STATION box
   NEXT-FREE INPUT lever    10 MS DEBOUNCE
   NEXT-FREE INPUT lever2   10 MS DEBOUNCE
   NEXT-FREE OUTPUT feeder
   NEXT-FREE OUTPUT houselight
   NEXT-FREE OUTPUT light
   NEXT-FREE OUTPUT tone
   NEXT-FREE OUTPUT shock   1 SECONDS LONGEST-ON ;

: ROOM ( -- )   1 32 FOR  I BOX  NEXT ;
ROOM
