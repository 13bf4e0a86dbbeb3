\ Responses of several cycles, such as the rabbit's jaw movement: nm's measures, and the cycles.
NEEDS rules/nm

CRITERION 2.0 F/ FPARAMETER SWING   0.0 1e12 ALLOWED   \ the least fall and rise between two cycles

MEASURE CR-CYCLES      \ from CS onset to US onset
MEASURE TOTAL-CYCLES   \ in the observation interval

: CYCLES ( v -- ) ( F: -- n )   DUP IF CRITERION SWING VCYCLES S>F ELSE 2DROP MISSING THEN ;

\ Within this definition, SCORE is still nm's.
: SCORE ( F: -- latency )
   SCORE   FDUP COUNTS? IF  CR-WINDOW CYCLES TO CR-CYCLES   OBSERVED CYCLES TO TOTAL-CYCLES  THEN ;
