\ The rig and its sessions: what every console knows.

PRIVATE
\ Gives the next word to xt, now or when the definition runs.
: WITH-NEXT-WORD ( i*x xt "name" -- j*x )
   ' SWAP  STATE @ IF  SWAP POSTPONE LITERAL COMPILE,  ELSE  EXECUTE  THEN ;
: NAME-AHEAD ( "name" -- c-addr u )   >IN @  PARSE-NAME  ROT >IN ! ;
: REST-OF-LINE ( "text" -- c-addr u )   10 PARSE ;
PUBLIC

\ ---- Outputs ----

\ Switches an output on, as in: tone ON. Sets a variable to true.
: ON ( output|addr -- )   DUP 0< IF  (ON)  ELSE  TRUE SWAP !  THEN ;
\ Switches an output off. Sets a variable to false.
: OFF ( output|addr -- )   DUP 0< IF  (OFF)  ELSE  FALSE SWAP !  THEN ;

: TON ( -- )   S" tone" (OUTPUT) (ON) ;     \ Switches the tone on.
: TOF ( -- )   S" tone" (OUTPUT) (OFF) ;    \ Switches the tone off.
: LON ( -- )   S" light" (OUTPUT) (ON) ;    \ Switches the light on.
: LOF ( -- )   S" light" (OUTPUT) (OFF) ;   \ Switches the light off.
: SHN ( -- )   S" shock" (OUTPUT) (ON) ;    \ Switches the shock on.
: SHF ( -- )   S" shock" (OUTPUT) (OFF) ;   \ Switches the shock off.

\ ---- Signals and time ----

\ Takes a SAMPLE and prints every channel's count.
: .CHANNELS ( -- )   SAMPLE  #CHANNELS 0 ?DO  I CHANNEL@ .  LOOP ;

\ As [DEFINED], for a protocol that serves several rigs: true if this one has the signal.
: [SIGNAL] ( "name" -- flag )   PARSE-NAME (HAS-SIGNAL) ; IMMEDIATE

: SECONDS ( n -- ms )   1000 * ;    \ Turns seconds into ms, as in: 2 SECONDS MS.
: MINUTES ( n -- ms )   60000 * ;   \ Turns minutes into ms.

\ Sets counter 1, and so the time between samples, from 100 to 64250 microseconds.
: SAMPLE-PERIOD! ( microseconds -- )
   DUP 100 64251 WITHIN 0= ABORT" a sampling period is from 100 to 64250 microseconds"
   3 1 COUNTER-MODE   102 * 50 + 100 /  1 COUNTER!   (USE-PERIOD) ;

\ True with this probability.
: CHANCE ( percent -- flag )   1 100 RANGE  < 0= ;

\ ---- Sessions ----

PRIVATE
1 VALUE SESSION-STAMP   \ tells what is left from an earlier session
PUBLIC

\ Opens the library, makes the outputs safe, and starts the clock and the record.
: SESSION ( -- )   (MAY-OPEN) (OPEN-SESSION) (BEGIN-SESSION)  SESSION-STAMP 1+ TO SESSION-STAMP ;

PRIVATE
: .STEERING ( -- )
   ." PAUSE          holds the session, with its outputs safe" CR
   ." RESUME         carries on after PAUSE" CR
   ." STOP           ends the session, once no trial is under way" CR
   ." NOTE text      writes the text in the session's log" CR
   ." .PARAMETERS    lists the parameters; 400 TO ISI changes one" CR ;
PUBLIC

\ Prints what a word takes, gives and does.
: HELP ( "name" -- )   NAME-AHEAD NIP 0= IN-SESSION? AND IF  .STEERING  THEN  HELP ;

PRIVATE
0 VALUE PROTOCOL-MARKER
\ The marker may already be gone, with an older one of the user's.
: FORGET-PROTOCOL ( -- )   PROTOCOL-MARKER ?DUP IF  CATCH DROP  THEN ;
: MARK-PROTOCOL ( -- )   S" MARKER -PROTOCOL ' -PROTOCOL" EVALUATE TO PROTOCOL-MARKER ;
PUBLIC

\ Loads a bundled protocol, or a file, in place of all that came with or after the last PROTOCOL.
: PROTOCOL ( "name" -- )
   (BEFORE-SESSION) (PROTOCOL)  FORGET-PROTOCOL MARK-PROTOCOL  (NAMED) (INTERPRET) ;
\ Names the library that sessions are added to: the rest of the line.
: RECORD-TO ( "path" -- )   (BEFORE-SESSION) (RECORD-TO) ;
\ Names the rule that scores this protocol's trials.
: SCORE-WITH ( "rule" -- )   (BEFORE-SESSION) (SCORE-WITH) ;

\ Writes the rest of the line in the session's log.
: NOTE ( "text" -- )
   REST-OF-LINE  STATE @ IF  POSTPONE SLITERAL POSTPONE (NOTE)  ELSE  (NOTE)  THEN ; IMMEDIATE
\ Logs an event named marker with this value.
: MARK ( n -- )   S" marker" SEND ;
\ Shows a VARIABLE in `first status`.
: MONITOR ( "name" -- )   (BEFORE-SESSION)  NAME-AHEAD ' EXECUTE -ROT (WATCH) ;

: MUTE ( -- )   TRUE (MUTE) ;      \ Silences the bell for a missing response or a bad baseline.
: UNMUTE ( -- )   FALSE (MUTE) ;   \ Lets that bell sound again.

\ ---- Subjects ----

\ Names the subjects of the next sessions, chamber by chamber: the rest of the line.
: SUBJECTS: ( "names" -- )   (BEFORE-SESSION) (SUBJECTS) ;
\ Notes a subject's weight for the next session, as in: 2150 WEIGHT R12.
: WEIGHT ( grams "subject" -- )   (BEFORE-SESSION) (WEIGHT) ;
\ Puts a subject in a group, as in: ASSIGN R12 control.
: ASSIGN ( "subject" "group" -- )   (BEFORE-SESSION) (ASSIGN) ;

\ The set that has only subject n. OR and AND combine sets.
: SUBJECT# ( n -- subjects )   1- 1 SWAP LSHIFT ;
\ The set of EVERYONE else.
: OTHERS ( subjects1 -- subjects2 )   INVERT EVERYONE AND ;

\ Declares a group. Its word leaves the set of its members.
: GROUP: ( "name" -- )
   NAME-AHEAD 2DUP (NO-LINE) 2DUP (GROUP)  CREATE  DUP ,  KEPT 2DROP
   DOES> ( -- subjects )  DUP CELL+ SWAP @ (MEMBERS) ;

\ The set of those whose DAY is one of these, both included.
: DAYS ( first last -- subjects )
   {: first last :}  0  1 #SUBJECTS FOR  I DAY first last 1+ WITHIN  I SUBJECT# AND OR  NEXT ;
\ The set of those who are past this DAY.
: LATER-DAYS ( day -- subjects )   1 SWAP DAYS OTHERS ;

PRIVATE
: (GIVE) ( i*x subjects xt -- j*x )
   SWAP EVERYONE AND  ?DUP IF  (CHOOSE) >R  EXECUTE  R> (CHOOSE) DROP  ELSE  DROP  THEN ;
: (TIMES) ( n xt -- )   {: n action :}  n 0 MAX 0 ?DO  action EXECUTE  LOOP ;
PUBLIC

\ Runs the next word for these subjects alone, or not at all if there are none.
: GIVE ( subjects "name" -- )   ['] (GIVE) WITH-NEXT-WORD ; IMMEDIATE
\ Runs xt, and leaves 0 or what it THROWs. A GIVE that it was thrown out of is undone.
: CATCH ( i*x xt -- j*x 0 | i*x n )   0 (CHOOSE) DUP >R (CHOOSE) DROP  CATCH  R> (CHOOSE) DROP ;
\ Runs the next word n times.
: TIMES ( n "name" -- )   ['] (TIMES) WITH-NEXT-WORD ; IMMEDIATE

\ These come before the lines of the rig, so that no line is hidden by one of their words.
NEEDS tasks
NEEDS design
