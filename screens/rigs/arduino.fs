\ One chamber on an Arduino Uno, Nano or Mega. `first rig probe` shows your board's port.
\ Give every output a resistor of 10 kohm to ground, since the pins float while the board starts.
ARDUINO /dev/ttyACM0

 7 OUTPUT light
 8 OUTPUT tone
 9 OUTPUT shock   200 MS LONGEST-ON   1 SECONDS SHORTEST-OFF
10 INPUT lever    ACTIVE-LOW   10 MS DEBOUNCE   \ a switch between the pin and ground

 0 CHANNEL response   \ pin A0, from 0 to 5 V. `first rig calibrate` turns that into mm.
