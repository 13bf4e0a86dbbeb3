\ The emg rule, with the skin's response beside it. It needs a signal named skin.
NEEDS rules/emg

1000.0 FPARAMETER SKIN-FROM-MS   0.0 1e7 ALLOWED   \ the skin's peak is sought from this long after the CS,
5000.0 FPARAMETER SKIN-TO-MS     0.0 1e7 ALLOWED   \ until this long after it

READS-SIGNAL skin
MEASURE SKIN-RESPONSE   \ the rise of that peak over the baseline, in the skin's own units

: SKIN-PEAK ( F: -- r )       ZERO-MS SKIN-FROM-MS F+  ZERO-MS SKIN-TO-MS F+  skin VMAX ;
: SKIN-BASELINE ( F: -- r )   ZERO-MS BASELINE-MS F-  ZERO-MS  skin VMEAN ;

: SCORE ( F: -- latency )   SKIN-PEAK SKIN-BASELINE F- TO SKIN-RESPONSE   SCORE ;
