%once
# The whole standard library. A routine that nothing uses takes no room.

%include "std/control.s"
%include "std/handler.s"
%include "std/io.s"
%include "std/math.s"
%include "std/memory.s"
%include "std/parse.s"
%include "std/print.s"
