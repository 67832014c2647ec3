35 calli:fibonacci
:finished return

:fibonacci
    dup 2 bles:+
    dup dec calli:fibonacci
    rot1 addi8:-2 calli:fibonacci add
+   return
