\ The five-choice serial reaction time task. The light gets briefer as the subject passes each stage.
NEEDS conditioning
NEEDS operant

 100 PARAMETER TRIALS            1 100000 ALLOWED      \ the session ends after this many,
  40 PARAMETER SESSION-MINUTES   1 500000 ALLOWED      \ or after this long,
 100 PARAMETER REINFORCERS       1 100000000 ALLOWED   \ or after this many pellets
5000 PARAMETER WAIT-MS           1 60000 ALLOWED       \ from the poke in the magazine to the light
5000 PARAMETER HOLD-MS           0 60000 ALLOWED       \ after the light, a poke still counts for this long
5000 PARAMETER TIMEOUT           1 60000 ALLOWED       \ darkness after an error, ms
  80 PARAMETER LEAST-ACCURACY    0 100 ALLOWED         \ to pass a stage, in percent of the pokes;
  20 PARAMETER MOST-OMISSIONS    0 100 ALLOWED         \ and in percent of the trials;
   2 PARAMETER DAYS-RUNNING      1 1000 ALLOWED        \ on so many days running
   0 PARAMETER BEFORE-MS         0 60000 ALLOWED       \ recorded before a trial's zero
 100 PARAMETER AFTER-MS          0 60000 ALLOWED       \ recorded after its end

FACTOR: CUE-MS   8000 4000 2000 1000 500 ;FACTOR BY-STAGE
FACTOR: CUE      light1 light2 light3 light4 light5 ;FACTOR
FACTOR: TARGET   hole1 hole2 hole3 hole4 hole5 ;FACTOR GOES-WITH CUE
OUTCOMES: CORRECT INCORRECT OMISSION PREMATURE

hole1 hole2 LINK hole3 LINK hole4 LINK hole5 LINK CONSTANT ANY-HOLE

: TIME-OUT ( -- )   houselight TIMEOUT PULSE-OFF  TIMEOUT MS ;
: POKED ( accuracy -- )   S" accuracy" SEND   TRIAL-TIME WAIT-MS - S" latency_ms" SEND ;
: JUDGE ( hole|0 -- )
   CASE
      0 OF        OMISSION   TIME-OUT  ENDOF
      TARGET OF   CORRECT    100 POKED  REINFORCE  ENDOF
                  INCORRECT  0 POKED  TIME-OUT
   ENDCASE ;
: PRESENT ( -- )   CUE CUE-MS PULSE   ANY-HOLE CUE-MS HOLD-MS + AWAIT-FOR   CUE OFF   JUDGE ;

TRIAL: CHOICE ( -- )   ANY-HOLE WAIT-MS AWAIT-FOR IF  PREMATURE TIME-OUT  ELSE  PRESENT  THEN ;TRIAL

: ACCURACY ( -- percent )    HOW-MANY CORRECT  HOW-MANY CORRECT HOW-MANY INCORRECT +  PERCENT ;
: OMISSIONS ( -- percent )   HOW-MANY OMISSION  TRIAL#  PERCENT ;
: PASSED? ( -- flag )   ACCURACY LEAST-ACCURACY >=  OMISSIONS MOST-OMISSIONS <=  AND ;

: AWAIT-TRIAL ( -- )   magazine 1000 AWAIT-FOR IF CHOICE THEN ;
: RUN ( -- )
   SESSION  houselight ON
   BEGIN  AWAIT-TRIAL  DONE? TRIAL# TRIALS >= OR UNTIL
   PASSED? DAYS-RUNNING ADVANCE-AFTER  END-SESSION ;
