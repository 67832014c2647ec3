"""Compares the programs in the given folder with their peers, on equivalent work."""
import json
import os
import random
import subprocess
import sys
import tempfile

from measure import race, seconds, write

HERE = os.path.dirname(os.path.abspath(__file__))
BIN = os.path.abspath(sys.argv[1])

# One row of equivalents for core0, x86-64 and the 65816, whose addresses reach a million instructions.
LABEL = (":L{}", "L{}:", "L{}")
BRANCH = ("  bz:L{}", "  jz L{}", "  beq L{}")
CALL = ("  calli:L{}", "  call L{}", "  jsl L{}")
LABELS_PER_BANK = 2500
PLAIN = [
    ("  add", "  add %eax,%ebx", "  inx"),
    ("  addi8:5", "  add $5,%eax", "  adc #5"),
    ("  copy2", "  push %rax", "  pha"),
    ("  imm32:123456", "  mov $123456,%eax", "  lda 123456"),
    ("  xor", "  xor %eax,%ebx", "  tax"),
    ("  drop", "  pop %rax", "  pla"),
]


def report(title, entries, rounds):
    print(f"\n{title}")
    results = race(list(entries.values()), rounds)
    for name, (taken, memory) in zip(entries, results):
        ratio = "" if name.startswith("asm") else f"  ours is {taken / results[0][0]:.2f} times as fast"
        print(f"  {name:<12}{taken * 1000:10.2f} ms {memory:7.1f} MiB{ratio}", flush=True)


def assemble(instructions, rounds):
    choose = random.Random(1)
    labels = instructions // 10
    rows = []
    for label in range(labels):
        group = [choose.choice(PLAIN) for _ in range(8)]
        # A 65816 branch cannot leave its bank, so 64tass starts a new one every so many labels.
        last_in_bank = min(label - label % LABELS_PER_BANK + LABELS_PER_BANK, labels) - 1
        near, far = min(label + choose.randrange(3), last_in_bank), choose.randrange(labels)
        if label > 0 and label % LABELS_PER_BANK == 0:
            rows.append(("", "", f"* = {label // LABELS_PER_BANK << 16}"))
        group.insert(3, [form.format(near) for form in BRANCH])
        group.insert(7, [form.format(far) for form in CALL])
        rows += [[form.format(label) for form in LABEL], *group]
    ours, x86, m65816 = ("\n".join(column) + "\n" for column in zip(*rows))
    report(f"Assemble and link {instructions:,} instructions", {
        "asm": [f"{BIN}/asm", write("a.s", ours), "-o", "a.bin"],
        "as": ["as", write("x86.s", x86), "-o", "x86.o"],
        "64tass": ["64tass", "-q", "-w", "-x", "-f", write("65816.s", m65816), "-o", "65816.bin"],
    }, rounds)


def assemble_chip32(lines):
    """Every jump goes to the start, as a Chip32 jump reaches only 8 KiB; so the size warning is off too."""
    choose = random.Random(1)
    plain = [("add r1,r2", "add %eax,%ebx"), ("ld r3,#0x1234", "mov $0x1234,%eax"), ("push r4", "push %rax"),
             ("ld.l r5,(r6)", "mov (%rax),%ebx"), ("cmp r7,#100", "cmp $100,%eax")]
    rows = [("architecture chip32.vm", "")]
    for label in range(lines // 10):
        near = choose.randrange(200)
        rows += [(f"L{label}:",) * 2, (f"jp z,L{near}", f"jz L{near}"), (f"call L{near}", f"call L{near}")]
        rows += [choose.choice(plain) for _ in range(7)]
    ours, x86 = ("\n".join(column) + "\n" for column in zip(*rows))
    report(f"Assemble {lines:,} lines of Chip32", {
        "asm": [f"{BIN}/asm", "-Wno-image-size", write("a.asm", ours), "-o", "a.bin"],
        "as": ["as", write("x86.s", x86), "-o", "x86.o"],
    }, 7)


def emulate(name):
    program = f"{HERE}/programs/{name}"
    entries = {"asm-emu": [f"{BIN}/asm-emu", f"{program}.s"], "lua5.4": ["lua5.4", f"{program}.lua"],
               "gforth-fast": ["gforth-fast", f"{program}.fs"]}
    subprocess.run([*entries["asm-emu"], "--state", "state.json"], check=True)
    answers = {final_state()["dstack"][-1]}
    answers |= {int(subprocess.check_output(entries[peer])) % 2**32 for peer in ("lua5.4", "gforth-fast")}
    if len(answers) != 1:
        raise SystemExit(f"{name}: the programs disagree: {answers}")
    report(f"Emulate {name}", entries, 7)


def final_state():
    with open("state.json", encoding="utf-8") as file:
        return json.load(file)


def example_speeds():
    subprocess.run(["make", "-s", "-C", f"{HERE}/../../examples", f"ASM={BIN}/asm", f"ASM_LINK={BIN}/asm-link",
                    f"BUILD={os.getcwd()}/examples", "sha256", "forth"], check=True)
    print("\nInstructions per second")
    for name, text in (("sha256", "a" * 1_000_000),
                       ("forth", ": fib dup 2 < if exit then dup 1 - recurse swap 2 - recurse + ; 30 fib .\n")):
        command = [f"{BIN}/asm-emu", f"examples/{name}.bin", "--state", "state.json"]
        taken = min(seconds(command, write("input", text)) for _ in range(5))
        print(f"  {name:<12}{final_state()['steps'] / taken / 1e6:10.0f} million")


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    assemble(1_000_000, 7)
    assemble(90, 300)
    assemble_chip32(200_000)
    for each in ("loop", "sieve", "fibonacci"):
        emulate(each)
    example_speeds()
