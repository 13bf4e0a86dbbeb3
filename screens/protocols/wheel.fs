\ Delay conditioning of mice on a wheel. On half the trials, a laser train starts before the light.
NEEDS conditioning
SCORE-WITH wheel

   50 PARAMETER SERIES       1 100000 ALLOWED    \ each of one trial with the laser and one without
  250 PARAMETER ISI          1 60000 ALLOWED     \ CS onset to US onset, ms
   30 PARAMETER US-LENGTH    1 60000 ALLOWED     \ ms
  100 PARAMETER LASER-LEAD   0 200 ALLOWED       \ laser onset to CS onset, ms
   40 PARAMETER LASER-HZ     1 100 ALLOWED       \ pulses a second, each of 5 ms
   10 PARAMETER LASER-MW     1 1000 ALLOWED      \ its power
15000 PARAMETER ITI-MEAN     0 3600000 ALLOWED   \ from one trial's end to the next, ms

FACTOR: LASER-ON   0 1 ;FACTOR

: CS-END ( -- ms )   ISI US-LENGTH + ;
: STIMULATE ( -- )   power LASER-MW SET   laser LASER-LEAD NEGATE CS-END LASER-HZ 5 PULSE-TRAIN ;

TRIAL: PAIRED ( -- )   light 0 CS-END FROM-TO   puff ISI CS-END FROM-TO   LASER-ON IF STIMULATE THEN ;TRIAL

: RUN ( -- )   SESSION  SERIES SERIES-OF PAIRED  END-SESSION ;
