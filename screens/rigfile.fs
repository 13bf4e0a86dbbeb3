\ The words of a rig file that a name follows. They work alike inside and outside a definition.

PRIVATE
: WITH-TEXT ( c-addr u xt -- )   >R  STATE @ IF  POSTPONE SLITERAL R> COMPILE,  ELSE  R> EXECUTE  THEN ;
: NAMING ( xt "name" -- )   PARSE-NAME ROT WITH-TEXT ;
\ A name that has spaces stands between double quotes.
: PARSE-PATH ( "path" -- c-addr u )
   PARSE-NAME DUP IF  OVER C@ [CHAR] " = IF  DROP SOURCE DROP - 1+ >IN !  [CHAR] " PARSE  THEN THEN ;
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
\ The sounds that follow come from this sound card, such as hw:PCH,0. `first rig probe` lists the names.
: SPEAKER ( "name" -- )  ['] (SPEAKER) NAMING ; IMMEDIATE
: LEFT ( -- side )   0 ;           \ The first side of a sound card.
: RIGHT ( -- side )   1 ;          \ The second.
: BOTH-SIDES ( -- side )   100 ;   \ Those two at once.
\ Names a sound on this side of the speaker. A protocol switches it as it does an output.
: SOUND ( side "name" -- )  ['] (SOUND) NAMING ; IMMEDIATE
: SOUND-FILE ( "path" -- )  PARSE-PATH ['] (SOUND-FILE) WITH-TEXT ; IMMEDIATE   \ The sound is this WAV file.
\ Names a level with which a protocol can SET the tone's frequency, between these two.
: SETTABLE-PITCH ( frequency frequency "name" -- )  ['] (SETTABLE-PITCH) NAMING ; IMMEDIATE
\ The same for the sound's loudness.
: SETTABLE-LOUDNESS ( loudness loudness "name" -- )  ['] (SETTABLE-LOUDNESS) NAMING ; IMMEDIATE
\ Begins a new calibration of the speaker. The rest of the line is how the card's mixer stood.
: MIXER-WAS ( "text" -- )  10 PARSE -TRAILING ['] (MIXER-WAS) WITH-TEXT ; IMMEDIATE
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
