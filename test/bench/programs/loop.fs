: main 0 100000000 0 do i + 3 - loop . ;
main bye
