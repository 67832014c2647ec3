import { execFileSync } from "node:child_process";
import fs from "node:fs";
import paths from "node:path";

import { bundle, checkout, emptyFolder, modulePath, noticesFor, version, webFolder } from "./bundle";

/** As in a native installation, the drop-ins for other assemblers do not take those programs' names on the PATH. */
const dropIns = ["uasm", "bass"];

function writeDeclarations(folder: string): void {
  const types = paths.join(folder, "types");
  const flags = ["--declaration", "--emitDeclarationOnly", "--strict", "--skipLibCheck", "--outDir", types];
  const modules = ["--target", "ES2022", "--module", "ESNext", "--moduleResolution", "Bundler"];
  execFileSync("npx", ["tsc", "npm/index.ts", "core/library.d.ts", ...flags, ...modules], {
    cwd: webFolder,
    stdio: "inherit",
  });
  // Users who resolve modules as Node does need an extension on each import.
  for (const name of fs.readdirSync(types, { recursive: true, encoding: "utf8" })) {
    const path = paths.join(types, name);
    if (name.endsWith(".d.ts"))
      fs.writeFileSync(path, fs.readFileSync(path, "utf8").replace(/(from "\.[^"]*)"/g, '$1.js"'));
  }
}

export async function buildNpmPackage(): Promise<void> {
  const folder = emptyFolder("npm");
  const programs = fs.readdirSync(`${checkout}/tools/main`).map((name) => paths.basename(name, ".cpp"));
  const bundled = await bundle({ entryPoints: ["npm/index.ts", "npm/program.ts"], outdir: folder, platform: "node" });
  writeDeclarations(folder);
  fs.copyFileSync(modulePath, `${folder}/asm.wasm`);
  fs.copyFileSync(`${webFolder}/npm/README.md`, `${folder}/README.md`);
  fs.cpSync(`${checkout}/lib`, `${folder}/share/asm`, { recursive: true });
  fs.writeFileSync(`${folder}/notices.txt`, noticesFor(bundled));
  fs.mkdirSync(`${folder}/bin`);
  for (const name of programs) {
    const script = `#!/usr/bin/env node\nimport { runProgram } from "../program.js";\nawait runProgram("${name}");\n`;
    fs.writeFileSync(`${folder}/bin/${name}.js`, script, { mode: 0o755 });
  }
  const onThePath = programs.filter((name) => !dropIns.includes(name));
  const manifest = {
    name: "asm-toolchain",
    version,
    description: "Assembler, linker and emulator for UARC core0 and other small processors",
    type: "module",
    engines: { node: ">=18" },
    bin: Object.fromEntries(onThePath.map((name) => [name, `bin/${name}.js`])),
    main: "index.js",
    types: "types/npm/index.d.ts",
    exports: { ".": { types: "./types/npm/index.d.ts", default: "./index.js" } },
  };
  fs.writeFileSync(`${folder}/package.json`, JSON.stringify(manifest, null, 2) + "\n");
}
