// A Chip32 loader: checks a game's header, picks a bitstream by its extension, and copies its body to the core.
architecture chip32.vm

constant GAME_SLOT = 1
constant HEADER_SIZE = 4
constant BUFFER = 0x1F00
constant GAME_ADDRESS = 0x10000000
constant CARRY_ON = 0x4002

include "macros.inc"

  jp fault                      // the VM comes here after a fault,
  jp start                      // and starts here

start:
  ld r1,#GAME_SLOT
  open r1,r2                    // r2 = the file's size
  fail_if(nz, "No game file")
  ld r3,#BUFFER
  ld r4,#HEADER_SIZE
  read r3,r4
  fail_if(nz, "File too short")
  ld r5,#magic
  test r5,r3
  fail_if(nz, "Not a game")

  getext r1,r3
  ld r6,#0                      // the plain bitstream, unless it is a colour game
  ld r5,#colour_extension
  test r5,r3
  jp nz,+
  ld r6,#1
+;
  core r6

  sub r2,r4
  ld r3,#GAME_ADDRESS
  copy r3,r2
  close
  fail_if(nz, "Copy failed")
  ld r3,#loaded
  printf r3
  dec.l r2
  ld r3,#CARRY_ON
  host r3,r3
  exit 0

fault:
  err r1,r2
  hex.b r1
  exit 1

magic:
  db "GAME", 0
colour_extension:
  db "CLR", 0
loaded:
  db "Octets loaded: ", 0
