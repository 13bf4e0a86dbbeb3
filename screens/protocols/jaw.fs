\ Appetitive conditioning of jaw movement: a tone, and water at its end.
NEEDS conditioning
SCORE-WITH jaw

3000 PARAMETER AFTER-MS
  30 PARAMETER TRIALS        1 100000 ALLOWED   \ in a session
1000 PARAMETER ISI           1 60000 ALLOWED    \ CS onset to US onset, ms
 300 PARAMETER US-LENGTH     1 60000 ALLOWED    \ ms
  10 PARAMETER PROBE-EVERY   1 100000 ALLOWED   \ every so many trials, the tone comes alone

TRIAL: PAIRED ( -- )   0 AT TON   ISI AT water ON   US-LENGTH MS water OFF TOF ;TRIAL
TRIAL: PROBE ( -- )    0 AT TON   ISI AT US-DUE     US-LENGTH MS TOF ;TRIAL

: RUN ( -- )
   SESSION  1 TRIALS FOR  ITI  I PROBE-EVERY MOD IF PAIRED ELSE PROBE THEN  NEXT  END-SESSION ;
