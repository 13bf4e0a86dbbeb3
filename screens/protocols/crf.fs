\ Continuous reinforcement: every press earns food.
NEEDS operant

: SCHEDULE ( -- )   lever RESPONSE  REINFORCE ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
