#!/usr/bin/env python3
"""Writes programs with named words, and checks that the programs on the PATH make them compute what a model says.

The model keeps a dictionary of variables, and knows nothing of depths. Each piece of a program is made as a pair: its
text, and a function that runs it on the model. ASM_PROPERTY_SEED chooses the programs, and ASM_PROPERTY_SCALE
multiplies their number.
"""

import json
import operator
import os
import random
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

PROGRAMS = 30
ROUTINES = 4
MOST_NAMES = 12
MASK = 0xFFFFFFFF
OPERATORS = {"add": operator.add, "sub": operator.sub, "xor": operator.xor, "or": operator.or_,
             "calli:std.multiply": operator.mul}
HEADER = '%include "std.s"\n%macro bump NAME\n%local step\n3 =step rot:@NAME rot:@step add =NAME\n%endmacro\n'


class Returned(Exception):
    """Its argument is the list of results."""


@dataclass
class Routine:
    name: str
    inputs: int
    outputs: int
    text: str
    run: Callable[[list[int]], list[int]]


class RoutineMaker:
    def __init__(self, chance, name, callees):
        self.chance = chance
        self.name = name
        self.callees = callees
        self.outputs = chance.randint(1, 3)
        self.names_made = 0
        # Bottom first. It serves only to give paths that meet the same order.
        self.stack = []

    def fresh(self):
        self.names_made += 1
        return f"{self.name}_{self.names_made}"

    def raise_word(self, name):
        self.stack.remove(name)
        self.stack.append(name)
        return f"rot:@{name}"

    def expression(self, depth=0):
        if depth < 2 and self.chance.random() < 0.4:
            (left, left_value), (right, right_value) = self.expression(depth + 1), self.expression(depth + 1)
            token, compute = self.chance.choice(list(OPERATORS.items()))
            return f"{left} {right} {token}", lambda words: compute(left_value(words), right_value(words)) & MASK
        if self.chance.random() < 0.2:
            number = self.chance.getrandbits(32)
            return str(number), lambda words: number
        name = self.chance.choice(self.stack)
        return f"@{name}", lambda words: words[name]

    def expressions(self, count):
        made = [self.expression() for _ in range(count)]
        return " ".join(text for text, _ in made), lambda words: [value(words) for _, value in made]

    def define(self, text, values, count):
        names = [self.fresh() for _ in range(count)]
        self.stack += names
        return f"{text} ={','.join(names)}", lambda words: words.update(zip(names, values(words)))

    def let(self, _depth):
        count = self.chance.randint(1, 2)
        return self.define(*self.expressions(count), count)

    def call(self, _depth):
        callee = self.chance.choice(self.callees)
        arguments, values = self.expressions(callee.inputs)
        form = self.chance.choice(["calli:{0}", ".{0} call", ".{0} nop\n%targets {0}\ncall"])
        return self.define(f"{arguments} {form.format(callee.name)}", lambda words: callee.run(values(words)),
                           callee.outputs)

    def assign(self, _depth):
        name = self.chance.choice(self.stack)
        text, value = self.expression()
        return f"{text} {self.raise_word(name)} drop ={name}", lambda words: words.update({name: value(words)})

    def bump(self, _depth):
        name = self.chance.choice(self.stack)
        self.raise_word(name)
        return f"bump:{name}", lambda words: words.update({name: (words[name] + 3) & MASK})

    def shuffle(self, _depth):
        depth = self.chance.randrange(len(self.stack))
        by_name = self.raise_word(self.stack[-1 - depth])
        return self.chance.choice([by_name, f"rot{depth}"]), lambda words: None

    def leave(self):
        results, values = self.expressions(self.outputs)

        def run(words):
            raise Returned(values(words))
        return " ".join([results, *(f"rot:@{name} drop" for name in self.stack), "return"]), run

    def block(self, depth, may_return):
        """It leaves the names as it found them, in the same order."""
        before = list(self.stack)
        text, run = self.statements(depth, may_return)
        tidy = [f"rot:@{name} drop" for name in self.stack if name not in before]
        if [name for name in self.stack if name in before] != before:
            tidy += [f"rot:@{name}" for name in before]
        self.stack = before
        return " ".join([text, *tidy]), run

    def branch(self, depth, may_return):
        test, value = self.expression()
        yes, run_yes = self.leave() if may_return and self.chance.random() < 0.2 else self.block(depth + 1, may_return)
        no, run_no = self.block(depth + 1, may_return)
        return (f"{test} andi:1 if\n{yes}\nelse\n{no}\nendif",
                lambda words: (run_yes if value(words) & 1 else run_no)(words))

    def loop(self, depth, may_return):
        count, value = self.expression()
        label = self.fresh()
        by_hardware = self.chance.random() < 0.5
        body, run_body = self.block(depth + 1, may_return and not by_hardware)

        def run(words):
            for _ in range((value(words) & 1) + 1):
                run_body(words)
        if by_hardware:
            return f"{count} andi:1 inc loop:{label}\n{body}\nnop :{label}", run
        turns = f"${label}"  # in memory, where the body cannot reach it
        return (f"%reserve {label} 1\n{count} andi:1 inc {turns} write\n"
                f"begin {turns} reads while\n{body}\n{turns} reads dec {turns} write repeat"), run

    def statements(self, depth, may_return):
        made = []
        for _ in range(self.chance.randint(1, 4) + (3 if depth == 0 else 0)):
            if depth < 2 and self.chance.random() < 0.3:
                made.append(self.chance.choice([self.branch, self.loop])(depth, may_return))
                continue
            kinds = [self.assign, self.bump, self.shuffle]
            if len(self.stack) < MOST_NAMES:
                kinds += [self.let, self.call] if self.callees else [self.let]
            made.append(self.chance.choice(kinds)(depth))

        def run(words):
            for _, run_one in made:
                run_one(words)
        return "\n".join(text for text, _ in made), run

    def routine(self):
        inputs = [self.fresh() for _ in range(self.chance.randint(1, 4))]
        self.stack = list(inputs)
        body, run_body = self.statements(0, True)
        end, run_end = self.leave()

        def run(arguments):
            words = dict(zip(inputs, arguments))
            try:
                run_body(words)
                run_end(words)
            except Returned as returned:
                return returned.args[0]
        effect = f"{' '.join(inputs)} -- {' '.join('xyz'[:self.outputs])}"
        start, finish = self.chance.choice([(f"%routine {self.name} {effect}", "%endroutine"),
                                            (f":{self.name}\n%effect {effect}", ""),
                                            (f":{self.name} ={','.join(inputs)}", "")])
        return Routine(self.name, len(inputs), self.outputs, f"{start}\n{body}\n{end}\n{finish}\n", run)


def make_program(chance):
    """The sources by name, and the dstack that they leave."""
    routines = []
    for number in range(ROUTINES):
        routines.append(RoutineMaker(chance, f"f{number}", list(routines)).routine())
    main = routines[-1]
    arguments = [chance.getrandbits(32) for _ in range(main.inputs)]
    sources = {"a.s": f"{HEADER}7 =kept {' '.join(map(str, arguments))} calli:{main.name} rot:@kept return\n",
               "b.s": HEADER}
    for routine in routines:
        sources[chance.choice(list(sources))] += routine.text
    return sources, main.run(arguments) + [7]


def complaint_about(sources, expected, flags):
    for name, text in sources.items():
        Path(name).write_text(text)
    for command in (["asm", *flags, *sources, "-o", "one.bin"], ["asm", "-c", *sources],
                    ["asm-link", *flags, "a.o", "b.o", "-o", "two.bin"],
                    ["asm-emu", "one.bin", "--state", "state.json"]):
        if subprocess.run(command).returncode != 0:
            return f"{' '.join(command)} failed"
    if Path("one.bin").read_bytes() != Path("two.bin").read_bytes():
        return "one step and two give different octets"
    found = json.loads(Path("state.json").read_text())["dstack"]
    return None if found == expected else f"the dstack is {found}, and the model has {expected}"


def main():
    first = int(os.environ.get("ASM_PROPERTY_SEED", 1))
    count = PROGRAMS * int(os.environ.get("ASM_PROPERTY_SCALE", 1))
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for seed in range(first, first + count):
            chance = random.Random(seed)
            sources, expected = make_program(chance)
            flags = [flag for flag in ("--relax", "--gc-sections") if chance.random() < 0.5]
            if complaint := complaint_about(sources, expected, flags):
                sys.exit(f"seed {seed}, {flags}: {complaint}\n" + "\n".join(sources.values()))
    print(count, "programs agree with the model")


if __name__ == "__main__":
    main()
