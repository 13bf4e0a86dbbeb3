\ Conditioned inhibition: A+ (tone) and C+ (noise) mixed with AB- (tone and light). Then a day of
\ summation tests, C against CB, and retardation days of B+. The controls never get AB-.
NEEDS conditioning
GROUP: INHIBITION   GROUP: CONTROL

 60 PARAMETER TRIALS        4 100000 ALLOWED   \ in a session
500 PARAMETER ISI           1 60000 ALLOWED    \ CS onset to US onset, ms
 50 PARAMETER US-LENGTH     1 60000 ALLOWED    \ ms
  6 PARAMETER TRAINING-DAYS 1 1000 ALLOWED     \ before the tests
 10 PARAMETER TESTS         1 100000 ALLOWED   \ of each kind on the summation day

: THEN-US ( -- )   ISI AT SHN      US-LENGTH MS SHF TOF LOF noise OFF ;
: NO-US ( -- )     ISI AT US-DUE   US-LENGTH MS TOF LOF noise OFF ;

TRIAL: A+ ( -- )    0 AT TON        THEN-US ;TRIAL
TRIAL: B+ ( -- )    0 AT LON        THEN-US ;TRIAL
TRIAL: C+ ( -- )    0 AT noise ON   THEN-US ;TRIAL
TRIAL: AB- ( -- )   0 AT TON LON    NO-US ;TRIAL
TRIAL: C-TEST ( -- )    0 AT noise ON       NO-US ;TRIAL
TRIAL: CB-TEST ( -- )   0 AT noise ON LON   NO-US ;TRIAL
: AB-OR-SIT ( -- )   INHIBITION GIVE AB- ;

SHUFFLE: TRAIN ( -- )
   TRIALS 4 / TRIALS-OF A+   TRIALS 4 / TRIALS-OF C+   TRIALS 2/ TRIALS-OF AB-OR-SIT
   3 IN-A-ROW ;SHUFFLE
SHUFFLE: SUMMATION ( -- )   TESTS TRIALS-OF C-TEST   TESTS TRIALS-OF CB-TEST   3 IN-A-ROW ;SHUFFLE
: RETARDATION ( -- )   TRIALS TRIALS-OF B+ ;

: RUN ( -- )
   SESSION
   1 TRAINING-DAYS DAYS GIVE TRAIN
   TRAINING-DAYS 1+ DUP DAYS GIVE SUMMATION
   TRAINING-DAYS 1+ LATER-DAYS GIVE RETARDATION
   END-SESSION ;
