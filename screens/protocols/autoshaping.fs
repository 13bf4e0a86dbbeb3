\ Autoshaping: a light, and then food, whatever the subject does. Its presses are only logged.
NEEDS operant

 8000 PARAMETER CS-LENGTH   1 3600000 ALLOWED    \ ms
60000 PARAMETER ITI-MEAN    0 3600000 ALLOWED    \ from the food to the next light, ms
ITI-MEAN 2/ PARAMETER ITI-RANGE   0 3600000 ALLOWED   \ how far either side of that, ms

: INTERVAL ( -- ms )   ITI-MEAN DUP ITI-RANGE MIN {: mean spread :}  mean spread -  mean spread +  RANGE ;

: SCHEDULE ( -- )   INTERVAL MS  light CS-LENGTH PULSE  CS-LENGTH MS  REINFORCE ;
: RUN ( -- )   SESSION  houselight ON  REPEATEDLY SCHEDULE  END-SESSION ;
