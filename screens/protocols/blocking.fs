\ Blocking: A+ (tone), then AB+ (tone and light), then each alone. The controls sit through A+.
NEEDS conditioning
GROUP: BLOCKING   GROUP: CONTROL

 60 PARAMETER TRIALS        1 100000 ALLOWED   \ in a session
500 PARAMETER ISI           1 60000 ALLOWED    \ CS onset to US onset, ms
 50 PARAMETER US-LENGTH     1 60000 ALLOWED    \ ms
  3 PARAMETER A-DAYS        0 1000 ALLOWED     \ of A+
  2 PARAMETER AB-DAYS       0 1000 ALLOWED     \ of AB+; all later days are tests
 10 PARAMETER TESTS         1 100000 ALLOWED   \ of each CS on a test day

: THEN-US ( -- )   ISI AT SHN      US-LENGTH MS SHF TOF LOF ;
: NO-US ( -- )     ISI AT US-DUE   US-LENGTH MS TOF LOF ;

TRIAL: A+ ( -- )    0 AT TON       THEN-US ;TRIAL
TRIAL: AB+ ( -- )   0 AT TON LON   THEN-US ;TRIAL
TRIAL: A-TEST ( -- )   0 AT TON   NO-US ;TRIAL
TRIAL: B-TEST ( -- )   0 AT LON   NO-US ;TRIAL

: PRETRAIN ( -- )   1 TRIALS FOR  ITI  BLOCKING GIVE A+  NEXT ;
: COMPOUND ( -- )   TRIALS TRIALS-OF AB+ ;
SHUFFLE: EACH-ALONE ( -- )   TESTS TRIALS-OF A-TEST   TESTS TRIALS-OF B-TEST   3 IN-A-ROW ;SHUFFLE

: RUN ( -- )
   SESSION
   1 A-DAYS DAYS GIVE PRETRAIN
   A-DAYS 1+  A-DAYS AB-DAYS + DAYS GIVE COMPOUND
   A-DAYS AB-DAYS + LATER-DAYS GIVE EACH-ALONE
   END-SESSION ;
