macro align(size) {
  while pc() % {size} {
    db 0
  }
}

// Shows the message and ends the load if the condition holds.
macro fail_if(condition, message) {
  jp {condition},fail{#}
  jp go_on{#}
text{#}:
  db {message}, 0
  align(2)
fail{#}:
  ld r15,#text{#}
  printf r15
  exit 1
go_on{#}:
}
