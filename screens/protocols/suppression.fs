\ Conditioned suppression: a tone that ends in shock, over pressing on a variable interval.
\ Each trial logs presses during the tone / (those + presses in as long a time before it).
NEEDS conditioning
NEEDS operant

100000 PARAMETER REINFORCERS       \ food stops after this many
   120 PARAMETER SESSION-MINUTES   \ not used: the session ends after its TRIALS
300000 PARAMETER ITI-MEAN          \ from one trial's end until the count before the next tone, ms
     0 PARAMETER BEFORE-MS
     8 PARAMETER TRIALS      1 100000 ALLOWED     \ in a session
 60000 PARAMETER CS-LENGTH   1 3600000 ALLOWED    \ up to US onset, ms
   500 PARAMETER US-LENGTH   1 60000 ALLOWED      \ ms
 30000 PARAMETER INTERVAL    0 86400000 ALLOWED   \ the mean for food, ms
10 INTERVALS AN-INTERVAL

: FEEDING ( -- )   BEGIN  INTERVAL AN-INTERVAL MS  lever RESPONSE  REINFORCE  AGAIN ;
: PRESSES ( ms -- n )   lever COUNTED  SWAP MS  lever COUNTED SWAP - ;
: LOG-RATIO ( before during -- )
   TUCK + ?DUP IF  SWAP S>F S>F F/ S" suppression-ratio" FSEND  ELSE DROP THEN ;

TRIAL: FEAR ( before -- )   0 AT TON  CS-LENGTH PRESSES LOG-RATIO  SHN US-LENGTH MS SHF TOF ;TRIAL

: RUN ( -- )
   SESSION  houselight ON  BACKGROUND FEEDING
   1 TRIALS FOR  ITI  CS-LENGTH PRESSES FEAR  NEXT
   END-SESSION ;
