\ Trace conditioning: a tone, a gap, and then a shock.
NEEDS conditioning

 60 PARAMETER TRIALS        1 100000 ALLOWED   \ in a session
250 PARAMETER CS-LENGTH     1 60000 ALLOWED    \ ms
250 PARAMETER GAP           0 60000 ALLOWED    \ CS offset to US onset, ms
 50 PARAMETER US-LENGTH     1 60000 ALLOWED    \ ms
 10 PARAMETER PROBE-EVERY   1 100000 ALLOWED   \ every so many trials, the tone comes alone

: TONE-AND-GAP ( -- )   0 AT TON   CS-LENGTH AT TOF   GAP MS ;

TRIAL: PAIRED ( -- )   TONE-AND-GAP   SHN  US-LENGTH MS  SHF ;TRIAL
TRIAL: PROBE ( -- )    TONE-AND-GAP   US-DUE  US-LENGTH MS ;TRIAL

: RUN ( -- )
   SESSION  1 TRIALS FOR  ITI  I PROBE-EVERY MOD IF PAIRED ELSE PROBE THEN  NEXT  END-SESSION ;
