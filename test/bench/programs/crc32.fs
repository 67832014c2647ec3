50000 constant size
create crcs 256 cells allot
create message size allot
: make-table
  256 0 do i 8 0 do dup 1 rshift swap 1 and if $EDB88320 xor then loop crcs i cells + ! loop ;
: make-message size 0 do i i 8 rshift + message i + c! loop ;
: update-crc ( crc address count -- crc )
  bounds do dup i c@ xor $FF and cells crcs + @ swap 8 rshift xor loop ;
: main make-table make-message $FFFFFFFF 600 0 do message size update-crc loop $FFFFFFFF xor . ;
main bye
