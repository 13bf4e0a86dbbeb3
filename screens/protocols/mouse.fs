\ Delay conditioning of a mouse with its head fixed: a tone or a light, and a puff at its end.
\ It does without a laser or a wheel that the rig lacks, and gives the shock where there is no puff.
NEEDS conditioning
[SIGNAL] wheel [IF]  SCORE-WITH wheel  [ELSE]  SCORE-WITH eyelid  [THEN]

  100 PARAMETER TRIALS        1 100000 ALLOWED    \ in a session
  250 PARAMETER ISI           1 60000 ALLOWED     \ CS onset to US onset, ms
   30 PARAMETER US-LENGTH     1 60000 ALLOWED     \ ms
   10 PARAMETER PROBE-EVERY   1 100000 ALLOWED    \ every so many trials, the CS comes alone
    0 PARAMETER LIGHT-CS      0 1 ALLOWED         \ 1 for the light in place of the tone
    0 PARAMETER LASER-PERCENT 0 100 ALLOWED       \ of the trials, with the laser through the CS
   40 PARAMETER LASER-HZ      1 100 ALLOWED       \ its pulses a second, each of 5 ms
15000 PARAMETER ITI-MEAN      0 3600000 ALLOWED   \ from one trial's end to the next, ms

: CS-END ( -- ms )   ISI US-LENGTH + ;

[DEFINED] light [IF]  : THE-CS ( -- output )   LIGHT-CS IF light ELSE tone THEN ;
[ELSE]                : THE-CS ( -- output )   LIGHT-CS ABORT" this rig has no light"  tone ;  [THEN]

[DEFINED] puff [IF]  puff  [ELSE]  shock  [THEN]  CONSTANT THE-US

[DEFINED] laser [IF]
: STIMULATE ( -- )
   LASER-PERCENT CHANCE  DUP ABS S" laser_on" SEND  IF  laser 0 CS-END LASER-HZ 5 PULSE-TRAIN  THEN ;
[ELSE]  : STIMULATE ( -- ) ;  [THEN]

TRIAL: PAIRED ( -- )   THE-CS 0 CS-END FROM-TO   STIMULATE   THE-US ISI CS-END FROM-TO ;TRIAL
TRIAL: PROBE ( -- )    THE-CS 0 CS-END FROM-TO   STIMULATE ;TRIAL

: RUN ( -- )
   SESSION  1 TRIALS FOR  ITI  I PROBE-EVERY MOD IF PAIRED ELSE PROBE THEN  NEXT  END-SESSION ;
