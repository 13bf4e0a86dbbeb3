\ A simulated rat with two levers, and a syringe pump that doses it through a catheter.
SIMULATED

NEXT-FREE INPUT active     10 MS DEBOUNCE   SIMULATE-AS lever
NEXT-FREE INPUT inactive   10 MS DEBOUNCE   SIMULATE-AS lever
NEXT-FREE OUTPUT pump      6 SECONDS LONGEST-ON   150 MOST-TIMES   IS-NEUTRAL   SIMULATE-AS drug
NEXT-FREE OUTPUT light
NEXT-FREE OUTPUT houselight
