\ The words of a rig file that a name follows. They work alike inside and outside a definition.

PRIVATE
: NAMING ( xt "name" -- )
   >R PARSE-NAME  STATE @ IF  POSTPONE SLITERAL R> COMPILE,  ELSE  R> EXECUTE  THEN ;
PUBLIC

: DEVICE ( "path" -- )   ['] (DEVICE) NAMING ; IMMEDIATE    \ What follows is on this Comedi device.
: ARDUINO ( "port" -- )  ['] (ARDUINO) NAMING ; IMMEDIATE   \ What follows is on the Arduino at this port.
\ The device must be the card that is plugged in here. `first rig probe` shows the path.
: BUS-PATH ( "path" -- )  ['] (BUS-PATH) NAMING ; IMMEDIATE
: STATION ( "name" -- )  ['] (STATION) NAMING ; IMMEDIATE   \ What follows belongs to this station.
\ The same, for the station whose name is the stem with n after it.
: NUMBERED-STATION ( n "stem" -- )  ['] (NUMBERED-STATION) NAMING ; IMMEDIATE

: OUTPUT ( n "name" -- )   ['] (OUTPUT) NAMING ; IMMEDIATE    \ Names digital line n, an output.
: INPUT ( n "name" -- )    ['] (INPUT) NAMING ; IMMEDIATE     \ Names digital line n, an input.
: CHANNEL ( n "name" -- )  ['] (CHANNEL) NAMING ; IMMEDIATE   \ Names A/D channel n.
: LEVEL ( n "name" -- )    ['] (LEVEL) NAMING ; IMMEDIATE     \ Names D/A channel n.
\ Names a quadrature encoder, such as a wheel's, on two pins of an Arduino. It is a signal, as a channel is.
: ENCODER ( pin pin "name" -- )  ['] (ENCODER) NAMING ; IMMEDIATE
\ The eyes that follow are seen by this camera: a path such as /dev/video0, an address, or a serial number.
: CAMERA ( "name" -- )  ['] (CAMERA) NAMING ; IMMEDIATE
\ The camera must send this: grey, yuyv, uyvy, bayer or mjpeg.
: PIXEL-FORMAT ( "format" -- )  ['] (PIXEL-FORMAT) NAMING ; IMMEDIATE
\ Names eye n, from 0, in the camera's picture. Its closure is a signal, as a channel is.
: EYE ( n "name" -- )  ['] (EYE) NAMING ; IMMEDIATE
\ One count of the encoder is so much of these units, as in: 0.0153 PER-COUNT cm.
: PER-COUNT ( amount "units" -- )  ['] (PER-COUNT) NAMING ; IMMEDIATE
\ Channel n measures in these units, by the two POINTs that follow.
: CALIBRATE ( n "units" -- )  ['] (CALIBRATE) NAMING ; IMMEDIATE
\ The level gives something in these units, by the POINTs that follow.
: IN-UNITS ( "units" -- )  ['] (IN-UNITS) NAMING ; IMMEDIATE
\ The simulator takes the channel or line for this, such as eyelid, wheel or lick.
: SIMULATE-AS ( "what" -- )  ['] (SIMULATE-AS) NAMING ; IMMEDIATE
\ This script works the inputs of the simulated station, in place of its subjects.
: PRESSES ( "file" -- )  ['] (PRESSES) NAMING ; IMMEDIATE

\ Refused, so that the copy of a rig file in a library is complete.
: INCLUDE ( "file" -- )   TRUE ABORT" a rig file cannot load other files. Paste their lines in" ;
