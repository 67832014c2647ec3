35 calli:fibonacci return

:fibonacci
    dup 2 bles:+
    dup dec calli:fibonacci
    rot1 addi8:-2 calli:fibonacci add
+   return
