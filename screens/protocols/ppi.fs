\ Prepulse inhibition: a startling noise, alone or after a faint one of every loudness and lead.
NEEDS conditioning
SCORE-WITH ppi

    6 PARAMETER SERIES     1 1000 ALLOWED      \ each of nine trials with a prepulse and three without
    5 PARAMETER WARM-UP    0 1000 ALLOWED      \ trials of the noise alone that come first, and do not count
15000 PARAMETER ITI-MEAN   0 3600000 ALLOWED   \ from one trial's end to the next, ms
  500 PARAMETER BEFORE-MS  0 60000 ALLOWED     \ recorded before the startling noise

FACTOR: PREPULSE-DB   69 73 81 ;FACTOR
FACTOR: LEAD          30 100 300 ;FACTOR   \ from the prepulse's onset to the noise's, ms

: STARTLING-NOISE ( -- )   startle 0 40 FROM-TO ;

TRIAL: HABITUATION ( -- )   STARTLING-NOISE ;TRIAL
TRIAL: PULSE-ALONE ( -- )   STARTLING-NOISE ;TRIAL
TRIAL: PREPULSED ( -- )
   loudness PREPULSE-DB SET   prepulse LEAD NEGATE 20 LEAD - FROM-TO   STARTLING-NOISE ;TRIAL

SHUFFLE: ONE-SERIES ( -- )   1 SERIES-OF PREPULSED   3 TRIALS-OF PULSE-ALONE ;SHUFFLE

: RUN ( -- )   SESSION  WARM-UP TRIALS-OF HABITUATION  SERIES TIMES ONE-SERIES  END-SESSION ;
