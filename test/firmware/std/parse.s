%include "std.s"

:line mfill:0,81

%macro parses TEXT SIGNED SIGNED_STATUS UNSIGNED UNSIGNED_STATUS
    %input TEXT
    %input "\n"
    $line 80 calli:std.read_line
    {$line + 1} copy1 calli:std.parse_signed
    copy2 {$line + 1} rot1 calli:std.parse_unsigned
    rot4 drop
    %expect SIGNED, SIGNED_STATUS, UNSIGNED, UNSIGNED_STATUS
%endmacro

%macro reads_signed NUMBER STATUS
    calli:std.read_signed
    %expect NUMBER, STATUS
%endmacro

%test "parse signed and unsigned"
    %if WORD_BITS == 32
        parses:"0",0,0,0,0
        parses:"-0",0,0,0,1
        parses:"+0",0,0,0,1
        parses:"7",7,0,7,0
        parses:"-7",-7,0,0,1
        parses:"+7",7,0,0,1
        parses:"007",7,0,7,0
        parses:"00000000000000000000000000000000000000001",1,0,1,0
        parses:"-",0,1,0,1
        parses:"+",0,1,0,1
        parses:"--1",0,1,0,1
        parses:"1-",0,1,0,1
        parses:"12x",0,1,0,1
        parses:"x12",0,1,0,1
        parses:"/",0,1,0,1
        parses:":",0,1,0,1
        parses:"1.5",0,1,0,1
        parses:"9999999999999999999999999999999999999999",0,2,0,2
        parses:"9999999999999999999999999999999999999999x",0,1,0,1
        parses:"2147483647",2147483647,0,2147483647,0
        parses:"2147483648",0,2,2147483648,0
        parses:"2147483649",0,2,2147483649,0
        parses:"-2147483647",-2147483647,0,0,1
        parses:"-2147483648",-2147483648,0,0,1
        parses:"-2147483649",0,2,0,1
        parses:"4294967295",0,2,4294967295,0
        parses:"4294967296",0,2,0,2
        parses:"4294967299",0,2,0,2
        parses:"4294967300",0,2,0,2
        parses:"4294967301",0,2,0,2
        parses:"-4294967295",0,2,0,1
        parses:"-4294967296",0,2,0,1
        parses:"42949672960",0,2,0,2
        parses:"10737418240",0,2,0,2
        parses:"",0,1,0,1
        parses:" 1",0,1,0,1
        parses:"1 ",0,1,0,1
    %else
        parses:"0",0,0,0,0
        parses:"-0",0,0,0,1
        parses:"+0",0,0,0,1
        parses:"7",7,0,7,0
        parses:"-7",-7,0,0,1
        parses:"+7",7,0,0,1
        parses:"007",7,0,7,0
        parses:"00000000000000000000000000000000000000001",1,0,1,0
        parses:"-",0,1,0,1
        parses:"+",0,1,0,1
        parses:"--1",0,1,0,1
        parses:"1-",0,1,0,1
        parses:"12x",0,1,0,1
        parses:"x12",0,1,0,1
        parses:"/",0,1,0,1
        parses:":",0,1,0,1
        parses:"1.5",0,1,0,1
        parses:"9999999999999999999999999999999999999999",0,2,0,2
        parses:"9999999999999999999999999999999999999999x",0,1,0,1
        parses:"9223372036854775807",9223372036854775807,0,9223372036854775807,0
        parses:"9223372036854775808",0,2,0x8000000000000000,0
        parses:"9223372036854775809",0,2,0x8000000000000001,0
        parses:"-9223372036854775807",-9223372036854775807,0,0,1
        parses:"-9223372036854775808",0x8000000000000000,0,0,1
        parses:"-9223372036854775809",0,2,0,1
        parses:"18446744073709551615",0,2,0xffffffffffffffff,0
        parses:"18446744073709551616",0,2,0,2
        parses:"18446744073709551619",0,2,0,2
        parses:"18446744073709551620",0,2,0,2
        parses:"18446744073709551621",0,2,0,2
        parses:"-18446744073709551615",0,2,0,1
        parses:"-18446744073709551616",0,2,0,1
        parses:"184467440737095516160",0,2,0,2
        parses:"46116860184273879040",0,2,0,2
        parses:"",0,1,0,1
        parses:" 1",0,1,0,1
        parses:"1 ",0,1,0,1
    %endif
%endtest

%test "read_signed"
    %if WORD_BITS == 32
        %input " \n"
        %input "0 -0\r\n"
        %input "+0\t 7\n"
        %input "-7 +7\r\n"
        %input "007\t 00000000000000000000000000000000000000001\n"
        %input "- +\r\n"
        %input "--1\t 1-\n"
        %input "12x x12\r\n"
        %input "/\t :\n"
        %input "1.5 9999999999999999999999999999999999999999\r\n"
        %input "9999999999999999999999999999999999999999x\t 2147483647\n"
        %input "2147483648 2147483649\r\n"
        %input "-2147483647\t -2147483648\n"
        %input "-2147483649 4294967295\r\n"
        %input "4294967296\t 4294967299\n"
        %input "4294967300 4294967301\r\n"
        %input "-4294967295\t -4294967296\n"
        %input "42949672960 10737418240\r\n"
        %input "\n"
        reads_signed:0,0
        reads_signed:0,0
        reads_signed:0,0
        reads_signed:7,0
        reads_signed:-7,0
        reads_signed:7,0
        reads_signed:7,0
        reads_signed:1,0
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,2
        reads_signed:0,1
        reads_signed:2147483647,0
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:-2147483647,0
        reads_signed:-2147483648,0
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
    %else
        %input " \n"
        %input "0 -0\r\n"
        %input "+0\t 7\n"
        %input "-7 +7\r\n"
        %input "007\t 00000000000000000000000000000000000000001\n"
        %input "- +\r\n"
        %input "--1\t 1-\n"
        %input "12x x12\r\n"
        %input "/\t :\n"
        %input "1.5 9999999999999999999999999999999999999999\r\n"
        %input "9999999999999999999999999999999999999999x\t 9223372036854775807\n"
        %input "9223372036854775808 9223372036854775809\r\n"
        %input "-9223372036854775807\t -9223372036854775808\n"
        %input "-9223372036854775809 18446744073709551615\r\n"
        %input "18446744073709551616\t 18446744073709551619\n"
        %input "18446744073709551620 18446744073709551621\r\n"
        %input "-18446744073709551615\t -18446744073709551616\n"
        %input "184467440737095516160 46116860184273879040\r\n"
        %input "\n"
        reads_signed:0,0
        reads_signed:0,0
        reads_signed:0,0
        reads_signed:7,0
        reads_signed:-7,0
        reads_signed:7,0
        reads_signed:7,0
        reads_signed:1,0
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,1
        reads_signed:0,2
        reads_signed:0,1
        reads_signed:9223372036854775807,0
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:-9223372036854775807,0
        reads_signed:0x8000000000000000,0
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
        reads_signed:0,2
    %endif
%endtest
