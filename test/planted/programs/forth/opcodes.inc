%once
# The opcodes that the compiler writes. A counter's number or a depth is added to those that take one.

%const OP_MOVE 0x00
%const OP_INC 0x0C
%const OP_DEC 0x0D
%const OP_INV 0x10
%const OP_RETURN 0x12
%const OP_BRA 0x1D
%const OP_CALLRI 0x1F
%const OP_READ_NEXT 0x30
%const OP_RAREADI 0x34
%const OP_GET 0x38
%const OP_RAWRITEI 0x4C
%const OP_ADD 0x58
%const OP_SUB 0x59
%const OP_LSL 0x5A
%const OP_LSR 0x5B
%const OP_AND 0x5F
%const OP_WRITE 0x68
%const OP_BLES 0x6E
%const OP_DDROP 0x7B
%const OP_IMM8 0x94
%const OP_IMM16 0x95
%const OP_IMM32 0x96
%const OP_OR 0xA0
%const OP_XOR 0xA1
%const OP_JMP 0xA4
%const OP_BZ 0xAB
%const OP_DROP 0xAF
%const OP_ROT 0xC0
%const OP_COPY 0xE0

%macro compile OPCODE                   # --
    imm16:OPCODE calli:emit_octet
%endmacro

%macro compile8 OPCODE                  # operand --
    compile:OPCODE calli:emit_octet
%endmacro

%macro compile_branch OPCODE            # target --
    imm16:OPCODE calli:emit_branch
%endmacro
