"""Shows how time and memory grow when each kind of work is made ten times as large."""
import os
import subprocess
import sys
import tempfile

from measure import race, write

BIN = os.path.abspath(sys.argv[1])
ASM = f"{BIN}/asm"


def source(line, *flags, first="", last=""):
    def make(count):
        text = first + "".join(line.format(i=i, next=i + 1, back=i - 2) for i in range(count))
        return [ASM, write("a.s", text + last.format(n=count, n1=count - 1, n2=count - 2)), "-o", "a.bin", *flags]
    return make


def objects(count):
    names = [write(f"{i}.s", f":f{i} nop nop calli:f{(i + 1) % count} return\n") for i in range(count)]
    subprocess.run([ASM, "-c", *names], check=True)
    return [name[:-1] + "o" for name in names]


def linked_objects(count):
    return [f"{BIN}/asm-link", *objects(count), "-o", "a.bin"]


def archive_members(count):
    first, *rest = objects(count)
    subprocess.run(["ar", "rcS", "lib.a", *reversed(rest)], check=True)
    return [f"{BIN}/asm-link", first, "lib.a", "-o", "a.bin"]


def disassembly(count):
    subprocess.run(source(":l{i} 7 add bz:l{next} ${i}\n", last=":l{n}")(count), check=True)
    return [f"{BIN}/asm-dis", "a.bin"]


WORK = [
    ("named labels", 100_000, source(":label{i} bra:label{next}\n", last=":label{n}")),
    ("anonymous labels", 100_000, source("- bz:+ bra:- +\n")),
    ("one enormous line", 100_000, source("1 2 add {{3 + 4}} drop drop ")),
    ("macro uses", 50_000, source("M:{i}\n", first="%macro M N\n%local x\n:x N bz:x\n%endmacro\n")),
    ("objects", 1_000, linked_objects),
    ("sections", 20_000, source("%section s{i}\n:f{i} calli:f{next} return\n", "--gc-sections", last=":f{n}")),
    ("archive members", 1_000, archive_members),
    ("a chain of branches", 1_000, source("bnz:t{i} pfill:0xC0,16380 :t{back}\n", "--relax",
                                          last="pfill:0xC0,16384 :t{n2} pfill:0xC0,40000 :t{n1}")),
    ("all errors, with hints", 20_000, source(":label{i} ad{i} bra:labl{i}\n", "--max-errors", "0"), 1),
    ("the checker", 20_000, source(":f{i} dup bz:+ calli:f{next} + return\n", "-Wall",
                                   first="1\n", last=":f{n} return")),
    ("cycles of nested calls", 20_000, source(":f{i} 3 loop:+ nop + dup bz:+ calli:f{next} + return\n",
                                              first=":top\n%max_cycles 1 << 40\n", last=":f{n} return")),
    ("records and reserved data", 20_000, source("%struct S{i} a b:2\n%reserve r{i} S{i}.size\n$r{i} drop\n",
                                                 "--relax", "--gc-sections")),
    ("routines with names", 20_000,
     source("%routine f{i} a b -- c\n@a bz:+ @b @a calli:f{next} drop + rot:@a drop return\n%endroutine\n",
            "-Wall", "--relax", "--gc-sections", first="1 2 calli:f0 drop return\n", last=":f{n} add return")),
    ("the disassembler", 50_000, disassembly),
]

print(f"\n{'Ten times the work':<26}{'from':>9}{'ms':>9}{'time':>8}{'memory':>8}")
for title, size, make_command, *status in WORK:
    with tempfile.TemporaryDirectory() as folder:
        results = []
        for scale in (1, 10):
            os.mkdir(f"{folder}/{scale}")
            os.chdir(f"{folder}/{scale}")
            results += race([make_command(size * scale)], 7, *status)
    (small_time, small_memory), (large_time, large_memory) = results
    print(f"  {title:<24}{size:9,}{small_time * 1000:9.1f}"
          f"{large_time / small_time:7.1f}x{large_memory / small_memory:7.1f}x", flush=True)
