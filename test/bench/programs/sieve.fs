60000 constant size
create flags size allot
: sieve
  size 0 do 1 flags i + c! loop
  0 size 2 do
    flags i + c@ if
      i dup + begin dup size < while 0 over flags + c! i + repeat drop 1+
    then
  loop ;
: main 0 300 0 do drop sieve loop . ;
main bye
