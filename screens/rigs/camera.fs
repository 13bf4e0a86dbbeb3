\ One simulated subject, whose eye a simulated camera films. For a real one, say CAMERA /dev/video0.
SIMULATED
0 OUTPUT tone
1 OUTPUT light   \ also a lamp in the corner of the picture
2 OUTPUT shock   200 MS LONGEST-ON

1 SIMULATED-CAMERA   320 240 PICTURE-SIZE   200 FRAME-RATE   6 MS FRAME-DELAY
0 EYE eyelid
