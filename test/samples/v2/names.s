9 =kept 1 2 calli:second rot:@kept $room return
%routine second a b -- b
    =first,_ rot:@first drop return
%endroutine
%reserve room 4
