\ The eyelid rule, with the speed at which the subject ran. It needs a signal named wheel.
NEEDS rules/eyelid

READS-SIGNAL wheel
MEASURE SPEED   \ the wheel's mean from the start of the baseline to the US, in its own units

: SCORE ( F: -- latency )   ZERO-MS BASELINE-MS F- CR-END-MS wheel VMEAN TO SPEED   SCORE ;
