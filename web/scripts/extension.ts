import { createVSIX } from "@vscode/vsce";
import fs from "node:fs";

import { buildFolder, bundle, emptyFolder, noticesFor, version, webFolder } from "./bundle";

/** The extension holds the npm package, so that must be built first. */
export async function buildExtension(): Promise<void> {
  const folder = emptyFolder("vscode");
  fs.cpSync(`${webFolder}/vscode`, folder, { recursive: true, filter: (path) => !path.endsWith(".ts") });
  fs.cpSync(`${buildFolder}/npm`, `${folder}/toolchain`, {
    recursive: true,
    filter: (path) => !path.endsWith("/types"),
  });
  const bundled = await bundle({
    entryPoints: ["vscode/extension.ts"],
    outfile: `${folder}/extension.js`,
    platform: "node",
    format: "cjs",
    external: ["vscode"],
    minify: true,
  });
  fs.writeFileSync(`${folder}/notices.txt`, noticesFor(bundled));
  const manifest = JSON.parse(fs.readFileSync(`${folder}/package.json`, "utf8")) as object;
  fs.writeFileSync(`${folder}/package.json`, JSON.stringify({ ...manifest, version, files: ["**"] }, null, 2) + "\n");
  await createVSIX({
    cwd: folder,
    packagePath: `${buildFolder}/asm.vsix`,
    dependencies: false,
    allowMissingRepository: true,
    skipLicense: true,
  });
}
