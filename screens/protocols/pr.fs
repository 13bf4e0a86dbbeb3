\ Progressive ratio: each reinforcer costs more, until the subject stops pressing.
NEEDS operant

     1 PARAMETER FIRST-RATIO   1 100000 ALLOWED     \ presses for the first reinforcer
     2 PARAMETER STEP          0 100000 ALLOWED     \ more for each one after it
300000 PARAMETER BREAK-MS      1 86400000 ALLOWED   \ so long without a press ends the session

: RATIO ( -- n )   EARNED STEP * FIRST-RATIO + ;
: PRESSED? ( -- flag )   lever BREAK-MS AWAIT-FOR 0<> ;
: GIVE-UP ( -- )   RATIO S" break-point" SEND  FINISH ;

: SCHEDULE ( -- )   1 RATIO FOR  PRESSED? 0= IF GIVE-UP THEN  NEXT  REINFORCE ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
