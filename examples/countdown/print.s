# digit --
# A call leaves dc0 at the caller's words, so this routine has none of its own and counts its way to '0'.
print_digit:
    p0 inc inc inc  dup add  dup add  dup add  dup add
    add send
    ret
