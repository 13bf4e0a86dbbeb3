\ Variable interval: the first press after a Fleshler-Hoffman interval earns food.
NEEDS operant

30000 PARAMETER INTERVAL   0 86400000 ALLOWED   \ the mean, from the last reinforcer, ms
   10 PARAMETER STEPS      1 1000 ALLOWED       \ different intervals; set it before loading
STEPS INTERVALS AN-INTERVAL

: SCHEDULE ( -- )   INTERVAL AN-INTERVAL  DUP S" interval" SEND  MS  lever RESPONSE  REINFORCE ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
