4096 constant one
: square ( n -- n ) dup * 12 rshift ;
: turns-to-escape { cx cy -- turns }
  0 0 64 0 do
    over square over square
    2dup + 4 one * > if 2drop 2drop i unloop exit then
    - cx + -rot * 2048 / cy +
  loop 2drop 64 ;
: main 0 512 0 do 640 0 do i 16 * 2 one * - j 16 * one - turns-to-escape + loop loop . ;
main bye
