# digit --
# Numbers are read through dc0, which still points into the caller's data. So this routine uses no number,
# and computes '0' (48) as 3 doubled four times.
print_digit:
    p0 inc inc inc  dup add  dup add  dup add  dup add
    add send
    ret
