// The playground's menu. A program's makefile, if it has one, names its sources and flags.
import fs from "node:fs";
import paths from "node:path";

import type { Target } from "../core/toolchain";
import { boardFile, type Example } from "../playground/project";
import { checkout } from "./bundle";

const menu: readonly (readonly [folder: string, title: string, target: Target])[] = [
  ["web/playground/examples/squares", "First steps", "core0"],
  ["examples/hello", "Hello", "core0"],
  ["examples/calc", "Calculator", "core0"],
  ["web/playground/examples/lights", "LEDs and switches", "core0"],
  ["examples/monitor", "Monitor, with interrupts", "core0"],
  ["examples/forth", "Forth", "core0"],
  ["examples/crc32", "CRC-32", "core0"],
  ["examples/sha256", "SHA-256", "core0"],
  ["examples/workers", "Four cores", "core0"],
  ["examples/calc", "Calculator, in 64 bits", "core0-64"],
  ["examples/countdown", "Countdown", "core0-draft"],
  ["examples/loader", "Pocket loader", "chip32"],
  ["examples/shuttle", "An axis that moves on an input", "tml"],
  ["examples/sequence", "Sequence", "tml"],
  ["examples/primes", "Primes", "vertex"],
];

function readExample(folder: string, title: string, target: Target): Example {
  const read = (name: string): string => fs.readFileSync(`${checkout}/${folder}/${name}`, "utf8");
  const present = fs.readdirSync(`${checkout}/${folder}`);
  const makefile = present.includes("Makefile") ? read("Makefile") : `SOURCES := ${paths.basename(folder)}.s`;
  const setting = (name: string): string => new RegExp(`^${name} := (.*)`, "m").exec(makefile)?.[1] ?? "";
  const sources = setting("SOURCES").split(" ");
  const emulatorFlags = setting("EMUFLAGS");
  const files = new Map(sources.map((name) => [name, read(name)]));
  // The playground has no folders, so a file from outside the example's own joins the others.
  for (const [name, text] of files) {
    for (const [, path = ""] of text.matchAll(/include "([^"]+)"/g)) {
      if (fs.existsSync(`${checkout}/${folder}/${path}`) && !files.has(path.replace("../", "")))
        files.set(path.replace("../", ""), read(path));
    }
    files.set(name, text.replaceAll('include "../', 'include "'));
  }
  for (const [name] of emulatorFlags.matchAll(/\w+\.[a-z]+/g)) files.set(name, read(name));
  if (present.includes(boardFile)) files.set(boardFile, read(boardFile));
  const flags = emulatorFlags.replace(/--(target|board) \S+/g, "").trim();
  return {
    name: `${target}/${paths.basename(folder)}`,
    title,
    project: { version: 1, target, files: [...files], sources, flags },
  };
}

export function readExamples(): Example[] {
  return menu.map((entry) => readExample(...entry));
}
