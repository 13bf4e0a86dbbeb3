\ Omission: a master's CR withholds its shock, and that of its yoked partner.
NEEDS conditioning
GROUP: MASTER   GROUP: YOKED

 60 PARAMETER TRIALS        1 100000 ALLOWED   \ in a session
500 PARAMETER ISI           1 60000 ALLOWED    \ CS onset to US onset, ms
 50 PARAMETER US-LENGTH     1 60000 ALLOWED    \ ms

: SPARED ( responders -- subjects )   MASTER AND  MASTER YOKED WITH-PARTNERS ;

TRIAL: OMISSION ( -- )
   0 AT TON
   ISI WATCH SPARED  OTHERS GIVE SHN  US-DUE
   ISI US-LENGTH + AT SHF TOF ;TRIAL

: RUN ( -- )   SESSION  TRIALS TRIALS-OF OMISSION  END-SESSION ;
