// The playground's menu. Each program is read from examples/, with the sources and flags that its makefile names.
import fs from "node:fs";

import type { Target } from "../core/toolchain";
import type { Example } from "../playground/project";
import { checkout } from "./bundle";

const menu: readonly (readonly [folder: string, title: string, target: Target])[] = [
  ["squares", "First steps", "core0"],
  ["hello", "Hello", "core0"],
  ["calc", "Calculator", "core0"],
  ["lights", "LEDs and switches", "core0"],
  ["monitor", "Monitor, with interrupts", "core0"],
  ["forth", "Forth", "core0"],
  ["crc32", "CRC-32", "core0"],
  ["sha256", "SHA-256", "core0"],
  ["workers", "Four cores", "core0"],
  ["calc", "Calculator, in 64 bits", "core0-64"],
  ["countdown", "Countdown", "core0-draft"],
  ["loader", "Pocket loader", "chip32"],
  ["sequence", "Sequence", "tml"],
  ["primes", "Primes", "vertex"],
];

function readExample(folder: string, title: string, target: Target): Example {
  const read = (name: string): string => fs.readFileSync(`${checkout}/examples/${folder}/${name}`, "utf8");
  const setting = (name: string): string => new RegExp(`^${name} := (.*)`, "m").exec(read("Makefile"))?.[1] ?? "";
  const sources = setting("SOURCES").split(" ");
  const emulatorFlags = setting("EMUFLAGS");
  const files = new Map(sources.map((name) => [name, read(name)]));
  // The playground has no folders, so a file from outside the example's own joins the others.
  for (const [name, text] of files) {
    for (const [, path = ""] of text.matchAll(/include "([^"]+)"/g)) {
      if (fs.existsSync(`${checkout}/examples/${folder}/${path}`) && !files.has(path.replace("../", "")))
        files.set(path.replace("../", ""), read(path));
    }
    files.set(name, text.replaceAll('include "../', 'include "'));
  }
  for (const [name] of emulatorFlags.matchAll(/\w+\.[a-z]+/g)) files.set(name, read(name));
  const flags = emulatorFlags.replace(/--(target|board) \S+/g, "").trim();
  return { name: `${target}/${folder}`, title, project: { version: 1, target, files: [...files], sources, flags } };
}

export function readExamples(): Example[] {
  return menu.map((entry) => readExample(...entry));
}
