\ Two CSs and the US, each with its own onset and offset. Equal times leave one out.
NEEDS conditioning

 60 PARAMETER TRIALS        1 100000 ALLOWED   \ in a session
  0 PARAMETER TONE-ON       0 60000 ALLOWED           \ ms from the trial's zero
550 PARAMETER TONE-OFF      TONE-ON 60000 ALLOWED     \ ms
  0 PARAMETER LIGHT-ON      0 60000 ALLOWED           \ ms
LIGHT-ON PARAMETER LIGHT-OFF   LIGHT-ON 60000 ALLOWED \ ms
500 PARAMETER US-ON         0 60000 ALLOWED           \ ms
550 PARAMETER US-OFF        US-ON 60000 ALLOWED       \ ms
 10 PARAMETER PROBE-EVERY   1 100000 ALLOWED          \ every so many trials, no US

: BOTH-CS ( -- )   tone TONE-ON TONE-OFF FROM-TO   light LIGHT-ON LIGHT-OFF FROM-TO ;

TRIAL: PAIRED ( -- )   BOTH-CS   shock US-ON US-OFF FROM-TO ;TRIAL
TRIAL: PROBE ( -- )    BOTH-CS ;TRIAL

: RUN ( -- )
   SESSION  1 TRIALS FOR  ITI  I PROBE-EVERY MOD IF PAIRED ELSE PROBE THEN  NEXT  END-SESSION ;
