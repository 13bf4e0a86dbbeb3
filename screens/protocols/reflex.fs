\ Reflex modification: every current with every length of shock, in shuffled series.
NEEDS conditioning

4 PARAMETER SERIES   1 1000 ALLOWED   \ each of twenty trials

FACTOR: CURRENT   0.1 0.25 0.5 1.0 2.0 ;FACTOR   \ mA
FACTOR: LENGTH    10 25 50 100 ;FACTOR           \ ms

TRIAL: US-TEST ( -- )   intensity CURRENT SET   shock 0 LENGTH FROM-TO ;TRIAL

: RUN ( -- )   SESSION  SERIES SERIES-OF US-TEST  END-SESSION ;
