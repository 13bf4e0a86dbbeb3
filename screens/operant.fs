\ Operant control: reinforcers, and the end of a session.

(OPERANT)

 60 PARAMETER REINFORCERS       1 100000000 ALLOWED   \ the session ends after this many,
120 PARAMETER SESSION-MINUTES   1 500000 ALLOWED      \ or after this long
 50 PARAMETER FEEDER-MS         1 60000 ALLOWED       \ how long the feeder runs

\ ---- Reinforcers and the end of the session ----

PRIVATE
COUNTDOWN ENOUGH
FALSE VALUE FINISHED
: HAD-ENOUGH? ( -- flag )   (EARNED) REINFORCERS < 0= ;
: TIME-LEFT ( -- ms )   SESSION-MINUTES MINUTES ELAPSED - ;
PUBLIC

\ Opens the library, makes the outputs safe, and starts the clock and the record.
: SESSION ( -- )   SESSION  HAD-ENOUGH? TO FINISHED ;

: EARNED ( -- n )   (EARNED) ;                           \ How many reinforcers there have been.
: FINISH ( -- )   TRUE TO FINISHED  ENOUGH 0 START ;     \ Makes the session DONE? now.

\ Whether the session has had its REINFORCERS or its SESSION-MINUTES, or has been FINISHed.
: DONE? ( -- flag )   FINISHED  HAD-ENOUGH? OR  TIME-LEFT 1 < OR ;

\ Counts and logs a reinforcer that the protocol has delivered in its own way.
: REINFORCED ( -- )   (REINFORCED)  1 S" reinforcer" SEND  HAD-ENOUGH? IF FINISH THEN ;
(MARK-OPERANT)
\ Pulses the feeder, and counts and logs a reinforcer. Does nothing after the last.
: REINFORCE ( -- )   FINISHED 0= IF  S" feeder" (OUTPUT) FEEDER-MS (DISPENSE)  REINFORCED  THEN ;

\ Waits until DONE?, while tasks and handlers do the work.
: UNTIL-DONE ( -- )   BEGIN  DONE? 0= WHILE  ENOUGH TIME-LEFT 0 MAX 1000 MIN AWAIT-FOR DROP  REPEAT ;

PRIVATE
: (REPEATEDLY) ( xt -- )   0 0 ROT ['] FOREVER FALSE (SPAWN)  UNTIL-DONE  END-TASKS ;
PUBLIC

\ Runs the next word again and again until DONE?, and then ends all tasks.
: REPEATEDLY ( "name" -- )   ['] (REPEATEDLY) WITH-NEXT-WORD ; IMMEDIATE
