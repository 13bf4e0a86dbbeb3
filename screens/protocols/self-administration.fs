\ Self-administration: presses on the active lever earn an infusion. Those on the other are only logged.
NEEDS operant

    1 PARAMETER RATIO         1 100000 ALLOWED      \ presses for an infusion
 4000 PARAMETER INFUSION-MS   1 60000 ALLOWED       \ how long the pump runs
20000 PARAMETER TIMEOUT       0 3600000 ALLOWED     \ from its start, the light is on and no press counts, ms
  100 PARAMETER REINFORCERS   1 100000000 ALLOWED   \ the session ends after this many infusions,

: INFUSE ( -- )   pump INFUSION-MS PULSE   light TIMEOUT PULSE   REINFORCED   TIMEOUT INFUSION-MS MAX MS ;

: SCHEDULE ( -- )   active RATIO RESPONSES  INFUSE ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
