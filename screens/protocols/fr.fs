\ Fixed ratio: every so many presses earn food.
NEEDS operant

15 PARAMETER RATIO   1 100000 ALLOWED   \ presses for a reinforcer

: SCHEDULE ( -- )   lever RATIO RESPONSES  REINFORCE ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
