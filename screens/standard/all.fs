\ Standard Forth: the words that are not written in C, in the order in which they need one another.

PRIVATE
: NEEDED ( c-addr u -- )  (NEEDED) (INTERPRET) ;
PUBLIC

(NAME) standard/stack       NEEDED
(NAME) standard/control     NEEDED
(NAME) standard/arithmetic  NEEDED
(NAME) standard/memory      NEEDED
(NAME) standard/defining    NEEDED
(NAME) standard/doubles     NEEDED
(NAME) standard/strings     NEEDED
(NAME) standard/locals      NEEDED
(NAME) standard/searching   NEEDED
(NAME) standard/errors      NEEDED
(NAME) standard/terminal    NEEDED
(NAME) standard/numbers     NEEDED
(NAME) standard/floats      NEEDED
(NAME) standard/order       NEEDED
(NAME) standard/files       NEEDED
(NAME) standard/interpreter NEEDED
(NAME) standard/screens     NEEDED
(NAME) standard/keys        NEEDED
(NAME) standard/tools       NEEDED
