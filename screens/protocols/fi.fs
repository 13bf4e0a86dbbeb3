\ Fixed interval: the first press after a time earns food.
NEEDS operant

30000 PARAMETER INTERVAL   0 86400000 ALLOWED   \ from the last reinforcer, ms

: SCHEDULE ( -- )   INTERVAL MS  lever RESPONSE  REINFORCE ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
