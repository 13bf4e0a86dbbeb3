\ Variable ratio: any number of presses from 1 to twice the mean, less one, earns food.
NEEDS operant

15 PARAMETER RATIO   1 100000 ALLOWED   \ the mean number of presses for a reinforcer

: NEXT-RATIO ( -- n )   1 RATIO 2* 1- RANGE  DUP S" ratio" SEND ;
: SCHEDULE ( -- )   lever NEXT-RATIO RESPONSES  REINFORCE ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
