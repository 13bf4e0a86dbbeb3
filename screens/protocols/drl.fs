\ Differential reinforcement of low rates: only a press that follows a long enough wait earns food.
NEEDS operant

10000 PARAMETER WAIT   1 86400000 ALLOWED   \ since the last press, or the start, ms

: SCHEDULE ( -- )   lever WAIT AWAIT-FOR 0= IF  lever RESPONSE  REINFORCE  THEN ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
