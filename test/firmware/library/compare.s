# The first difference decides, as unsigned.
%include "std.s"

$low $high 0 calli:std.compare calli:show
$low $high 2 calli:std.compare calli:show
$low $high 3 calli:std.compare calli:show
$high $low 3 calli:std.compare calli:show
$low $high 4 calli:std.compare calli:show
$low $low 4 calli:std.compare calli:show
$high $huge 1 calli:std.compare calli:show
$huge $high 1 calli:std.compare calli:show
jmpi:std.newline

:show
    %effect n --
    calli:std.print_signed ' ' jmpi:std.put_char

:low %words 1, 2, 3, 9
:high %words 1, 2, 4, 0
:huge %words -1
