\ A mouse with its head fixed over a wheel: an Arduino, a speaker, and a camera on the eye.
\ Copy this with `first rig show arduino-mouse > my-rig.fs`, and put in the names that `first rig probe` lists.
ARDUINO /dev/ttyACM0
 7 OUTPUT light
 9 OUTPUT puff    200 MS LONGEST-ON   1 SECONDS SHORTEST-OFF
 8 OUTPUT laser   100 MS LONGEST-ON   IS-NEUTRAL   SIMULATE-AS laser
12 OUTPUT sync    5 SECONDS SYNC-PULSES

SPEAKER hw:Device,0
LEFT SOUND tone      10000 HZ PURE-TONE   75 DB LOUDNESS
LEFT SOUND masking   WHITE-NOISE          60 DB LOUDNESS   IS-BACKGROUND

CAMERA /dev/video0   640 480 PICTURE-SIZE   200 FRAME-RATE   2 MS EXPOSURE   0 GAIN
0 EYE eyelid   \ the first signal, and so the one that is scored

\ On the Arduino again: an encoder of 4,096 counts a turn, on a wheel that is 20 cm across.
2 3 ENCODER wheel   0.01534 PER-COUNT cm   AS-SPEED
