\ The chance that a press earns food rises and falls as a sine in time.
NEEDS operant

    20 PARAMETER MEAN-PERCENT   0 100 ALLOWED        \ the chance at the start, and on average
    15 PARAMETER SWING          0 100 ALLOWED        \ how far it rises and falls, in percent
600000 PARAMETER PERIOD         1 86400000 ALLOWED   \ ms

: PHASE ( -- ) ( F: -- radians )   ELAPSED S>F PERIOD S>F F/  2.0 F* PI F* ;
: PERCENT-NOW ( -- ) ( F: -- percent )   PHASE FSIN SWING S>F F*  MEAN-PERCENT S>F F+ ;

: SCHEDULE ( -- )   lever RESPONSE  FRANDOM 100.0 F* PERCENT-NOW F< IF REINFORCE THEN ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
