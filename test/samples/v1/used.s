:used addi8:40 return
