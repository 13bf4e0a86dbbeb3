\ Cue and reward: water follows the tone and never the noise. The licks are all that is recorded.
NEEDS conditioning

  120 PARAMETER TRIALS      2 100000 ALLOWED    \ half of each kind
 1000 PARAMETER CS-LENGTH   1 60000 ALLOWED     \ ms
 2000 PARAMETER ISI         1 60000 ALLOWED     \ cue onset to water, ms
   40 PARAMETER US-LENGTH   1 60000 ALLOWED     \ how long the valve is open, ms
10000 PARAMETER ITI-MEAN    0 3600000 ALLOWED   \ from one trial's end to the next, ms

TRIAL: REWARDED ( -- )     tone 0 CS-LENGTH FROM-TO   water ISI ISI US-LENGTH + FROM-TO ;TRIAL
TRIAL: UNREWARDED ( -- )   noise CS-LENGTH PULSE   ISI AT US-DUE ;TRIAL

SHUFFLE: BOTH-KINDS ( -- )
   TRIALS 2/ TRIALS-OF REWARDED   TRIALS 2/ TRIALS-OF UNREWARDED   3 IN-A-ROW ;SHUFFLE

: RUN ( -- )   SESSION  BOTH-KINDS  END-SESSION ;
