# Strings, the empty one too, from inside a loop and with another bus selected. Nothing runs after std.exit.
%include "std/io.s"
%include "std/io.s"

2 loop:done
    1 seb $empty calli:std.print
    1 seb $text calli:std.print
    1 seb imm16:{$text + 1} 0 calli:std.print_chars
    1 seb imm16:{$text + 2} 3 calli:std.print_chars
    1 seb calli:std.newline
:done
calli:std.has_input if_zero 0 calli:std.exit endif
$text calli:std.print
return

:empty %string ""
:text %string "Hello, "
