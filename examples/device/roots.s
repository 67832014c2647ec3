# Prints some square roots, which it has a device work out: see square_root.py.
%include "std.s"

%const ROOT_BUS 6

144 calli:print_root
1000000 calli:print_root
return

%routine print_root n --
    ROOT_BUS seb intsend intrecv cv1
    calli:std.print_unsigned jmpi:std.newline
%endroutine
