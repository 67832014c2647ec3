"""Compares the programs in the given folder with their peers, on equivalent work."""
import os
import random
import subprocess
import tempfile
from statistics import geometric_mean

from measure import COMPUTATIONS, PROGRAMS, outcome, race, read_options, seconds, show_at_least, show_at_most, write

HERE = os.path.dirname(os.path.abspath(__file__))
OPTIONS = read_options(__doc__, ["core0", "small", "chip32", *COMPUTATIONS, "examples"])
BIN = OPTIONS.bin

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
    """Returns how many times as fast as each of the others the first entry is."""
    print(f"\n{title}")
    results = race(list(entries.values()), rounds, clock=OPTIONS.clock)
    for name, (taken, memory) in zip(entries, results):
        ratio = "" if name.startswith("asm") else f"  ours is {taken / results[0][0]:.2f} times as fast"
        print(f"  {name:<12}{taken * 1000:10.2f} ms {memory:7.1f} MiB{ratio}", flush=True)
    return {name: taken / results[0][0] for name, (taken, _) in zip(entries, results)}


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
    return report(f"Assemble and link {instructions:,} instructions", {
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
    return report(f"Assemble {lines:,} lines of Chip32", {
        "asm": [f"{BIN}/asm", "-Wno-image-size", write("a.asm", ours), "-o", "a.bin"],
        "as": ["as", write("x86.s", x86), "-o", "x86.o"],
    }, OPTIONS.rounds)


def emulate(name):
    program = f"{PROGRAMS}/{name}"
    subprocess.run(["gcc", "-O2", f"{program}.c", "-o", name], check=True)
    for_luajit = f"{program}.luajit" if os.path.exists(f"{program}.luajit") else f"{program}.lua"
    ours = [f"{BIN}/asm-emu", f"{program}.s"]
    peers = {"gcc -O2": [f"./{name}"], "luajit": ["luajit", for_luajit], "lua5.4": ["lua5.4", f"{program}.lua"],
             "gforth-fast": ["gforth-fast", f"{program}.fs"]}
    answers = {peer: int(subprocess.check_output(command)) % 2**32 for peer, command in peers.items()}
    _, state = outcome(ours)
    if any([answer] != state["dstack"] for answer in answers.values()):
        raise SystemExit(f"{name}: the programs disagree: we leave {state['dstack']}, and the peers print {answers}")
    return report(f"Emulate {name}", {"asm-emu": ours, **peers}, OPTIONS.rounds)


def emulate_all(names):
    speeds = [emulate(name) for name in names]
    mean = {peer: geometric_mean(speed[peer] for speed in speeds) for peer in speeds[0]}
    print(f"\nThe geometric mean of {', '.join(names)}")
    show_at_most("our time, against gcc -O2", 1 / mean["gcc -O2"], 1.5)
    for peer in ("luajit", "lua5.4", "gforth-fast"):
        show_at_least(f"our speed, against {peer}", mean[peer], 1)


def example_speeds():
    subprocess.run(["make", "-s", "-C", f"{HERE}/../../examples", f"ASM={BIN}/asm", f"ASM_LINK={BIN}/asm-link",
                    f"BUILD={os.getcwd()}/examples", "sha256", "forth"], check=True)
    print("\nInstructions per second")
    for name, text in (("sha256", "a" * 1_000_000),
                       ("forth", ": fib dup 2 < if exit then dup 1 - recurse swap 2 - recurse + ; 30 fib .\n")):
        command = [f"{BIN}/asm-emu", f"examples/{name}.bin"]
        _, state = outcome(command, write("input", text))
        taken = min(seconds(command, "input", clock=OPTIONS.clock) for _ in range(OPTIONS.rounds))
        print(f"  {name:<12}{state['steps'] / taken / 1e6:10.0f} million")


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    if "core0" in OPTIONS.parts:
        show_at_least("our speed, against as", assemble(1_000_000, OPTIONS.rounds)["as"], 10)
    if "small" in OPTIONS.parts:
        assemble(90, 40 * OPTIONS.rounds)
    if "chip32" in OPTIONS.parts:
        show_at_least("our speed, against as", assemble_chip32(200_000)["as"], 4)
    if computations := [name for name in COMPUTATIONS if name in OPTIONS.parts]:
        emulate_all(computations)
    if "examples" in OPTIONS.parts:
        example_speeds()
