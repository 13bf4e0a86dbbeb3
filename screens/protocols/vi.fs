\ Variable interval: the first press after a Fleshler-Hoffman interval earns food.
NEEDS operant

30000 PARAMETER INTERVAL   0 86400000 ALLOWED   \ the mean, from the last reinforcer, ms
   10 PARAMETER STEPS      1 1000 ALLOWED       \ different intervals; only --set can change it
STEPS INTERVALS AN-INTERVAL
STEPS CONSTANT STEPS-MADE

: SCHEDULE ( -- )   INTERVAL AN-INTERVAL  DUP S" interval" SEND  MS  lever RESPONSE  REINFORCE ;
: RUN ( -- )
   STEPS STEPS-MADE <> ABORT" STEPS cannot be changed once the protocol is loaded. Use --set, or a copy of it"
   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
