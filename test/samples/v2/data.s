$routines 1 add reads call return
%table routines first second
%reserve room 5
:first 0 return
:second 7 {$room + 4} write $room return
