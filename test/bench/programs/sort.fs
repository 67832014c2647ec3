50000 constant size
$FFFFFF constant mask
create numbers size cells allot
numbers size 1- cells + constant last-number
: scatter ( seed -- seed ) size 0 do 261 * 13849 + mask and dup numbers i cells + ! loop ;
: +checksum ( checksum -- checksum ) size 0 do 3 * numbers i cells + @ + mask and loop ;
: exchange ( a b -- ) over @ over @ swap rot ! swap ! ;
: partition ( first last -- middle )
  dup >r dup @ -rot over do
    over i @ > if dup i exchange cell+ then
  cell +loop
  nip dup r> exchange ;
: sort ( first last -- )
  begin 2dup < while 2dup partition rot over cell - recurse cell+ swap repeat 2drop ;
: main 0 1 20 0 do scatter numbers last-number sort swap +checksum swap loop drop . ;
main bye
