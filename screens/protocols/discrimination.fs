\ Discrimination: the tone is followed by shock and the light is not; later the reverse.
NEEDS conditioning

 60 PARAMETER TRIALS        2 100000 ALLOWED   \ in a session, half of each kind
500 PARAMETER ISI           1 60000 ALLOWED    \ CS onset to US onset, ms
 50 PARAMETER US-LENGTH     1 60000 ALLOWED    \ ms
  3 PARAMETER MOST-IN-A-ROW 1 100000 ALLOWED   \ of one kind
  5 PARAMETER REVERSAL-DAY  1 1000 ALLOWED     \ from this day on, the light is the CS+

: REVERSED ( -- subjects )   REVERSAL-DAY 1- LATER-DAYS ;
: TONE-OR-LIGHT ( subjects -- )   DUP GIVE TON  OTHERS GIVE LON ;

TRIAL: CS+ ( -- )   0 AT REVERSED OTHERS TONE-OR-LIGHT   ISI AT SHN   US-LENGTH MS SHF TOF LOF ;TRIAL
TRIAL: CS- ( -- )   0 AT REVERSED TONE-OR-LIGHT          ISI US-LENGTH + AT TOF LOF ;TRIAL

SHUFFLE: BOTH-KINDS ( -- )
   TRIALS 2/ TRIALS-OF CS+   TRIALS 2/ TRIALS-OF CS-   MOST-IN-A-ROW IN-A-ROW ;SHUFFLE

: RUN ( -- )   SESSION  BOTH-KINDS  END-SESSION ;
