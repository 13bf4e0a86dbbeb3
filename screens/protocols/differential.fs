\ Human differential conditioning. For half of the people the tone ends in a puff, and for half the noise.
NEEDS conditioning
SCORE-WITH emg-skin

   60 PARAMETER TRIALS      2 100000 ALLOWED    \ half of each kind
  750 PARAMETER ISI         1 60000 ALLOWED     \ CS onset to US onset, ms
  100 PARAMETER US-LENGTH   1 60000 ALLOWED     \ ms
20000 PARAMETER ITI-MEAN    0 3600000 ALLOWED   \ from one trial's end to the next, ms
 5000 PARAMETER AFTER-MS    0 60000 ALLOWED     \ recorded after the CS, for the skin's slow response

FACTOR: CS-PLUS    tone noise ;FACTOR COUNTERBALANCED
FACTOR: CS-MINUS   noise tone ;FACTOR GOES-WITH CS-PLUS

: CS-END ( -- ms )   ISI US-LENGTH + ;

TRIAL: CS+ ( -- )   CS-PLUS 0 CS-END FROM-TO   puff ISI CS-END FROM-TO ;TRIAL
TRIAL: CS- ( -- )   0 AT CS-MINUS ON   ISI AT US-DUE   CS-END AT CS-MINUS OFF ;TRIAL

SHUFFLE: BOTH-KINDS ( -- )   TRIALS 2/ TRIALS-OF CS+   TRIALS 2/ TRIALS-OF CS-   2 IN-A-ROW ;SHUFFLE

: RUN ( -- )   SESSION  BOTH-KINDS  END-SESSION ;
