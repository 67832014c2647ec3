# Every octet passes through untouched.
%include "std/io.s"

begin calli:std.has_input while
    calli:std.get_char calli:std.put_char
repeat
return
