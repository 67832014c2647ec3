# Prints a greeting, with no help from the library.

0 seb                           # bus 0 is the console
$greeting set0
read0:1 loop:done               # a %string begins with its length
    read0:1 intsend
:done
return

:greeting %string "Hello, core0!\n"
