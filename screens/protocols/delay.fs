\ Delay conditioning: a tone, and a shock at its end.
NEEDS conditioning

 60 PARAMETER TRIALS        1 100000 ALLOWED   \ in a session
500 PARAMETER ISI           1 60000 ALLOWED    \ CS onset to US onset, ms
 50 PARAMETER US-LENGTH     1 60000 ALLOWED    \ ms
 10 PARAMETER PROBE-EVERY   1 100000 ALLOWED   \ every so many trials, the tone comes alone
  0 PARAMETER STOP-AT       0 10 ALLOWED       \ stop when all have this many CRs in ten; 0 never

TRIAL: PAIRED ( -- )   0 AT TON   ISI AT SHN      US-LENGTH MS SHF TOF ;TRIAL
TRIAL: PROBE ( -- )    0 AT TON   ISI AT US-DUE   US-LENGTH MS TOF ;TRIAL

: NTH-TRIAL ( n -- )   PROBE-EVERY MOD IF PAIRED ELSE PROBE THEN ;
: ENOUGH? ( -- flag )   STOP-AT IF  STOP-AT 10 LEARNED?  ELSE FALSE THEN ;

: RUN ( -- )
   SESSION
   BEGIN  ITI  TRIAL# 1+ NTH-TRIAL   TRIAL# TRIALS >= ENOUGH? OR UNTIL
   END-SESSION ;
