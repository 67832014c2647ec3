// What the builds of the package, the playground and the extension have in common.
import * as esbuild from "esbuild";
import fs from "node:fs";
import paths from "node:path";

export const webFolder = paths.dirname(import.meta.dirname);
export const checkout = paths.dirname(webFolder);
export const buildFolder = paths.resolve(process.env.ASM_BUILD ?? paths.join(checkout, "build"));
export const modulePath = paths.join(buildFolder, "wasm/bin/asm.wasm");
export const version = /project\(asm VERSION (\S+)/.exec(fs.readFileSync(`${checkout}/CMakeLists.txt`, "utf8"))?.[1];

/** The text of each file below a folder, by its path within it. */
export function textFilesIn(folder: string): Record<string, string> {
  const names = fs.readdirSync(folder, { recursive: true, encoding: "utf8" }).sort();
  const files = names.filter((name) => fs.statSync(paths.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, fs.readFileSync(paths.join(folder, name), "utf8")]));
}

export function emptyFolder(name: string): string {
  const folder = paths.join(buildFolder, name);
  fs.rmSync(folder, { recursive: true, force: true });
  fs.mkdirSync(folder, { recursive: true });
  return folder;
}

/** The notices of all that is compiled into the module, and of the npm packages in a bundle, as one text. */
export function noticesFor(bundled: esbuild.BuildResult): string {
  const notices = textFilesIn(paths.join(buildFolder, "wasm/notices"));
  for (const input of Object.keys(bundled.metafile?.inputs ?? {})) {
    const [folder, name] = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(input) ?? [];
    if (folder === undefined || name === undefined) continue;
    const licence = fs.readdirSync(paths.join(webFolder, folder)).find((file) => /^licen[cs]e/i.test(file));
    if (licence === undefined) throw new Error(`${name} has no licence file`);
    notices[name] = fs.readFileSync(paths.join(webFolder, folder, licence), "utf8");
  }
  return Object.entries(notices)
    .map(([name, text]) => `==== ${name.replace(/\.txt$/, "")} ====\n\n${text}\n`)
    .join("");
}

/** Bundles TypeScript. `data` gives more modules that it may import as "asm:NAME", as it may "asm:library". */
export async function bundle(
  options: esbuild.BuildOptions,
  data: Record<string, unknown> = {},
): Promise<esbuild.BuildResult> {
  const modules: Record<string, unknown> = { library: textFilesIn(`${checkout}/lib`), ...data };
  const dataModules: esbuild.Plugin = {
    name: "data",
    setup(build) {
      build.onResolve({ filter: /^asm:/ }, ({ path }) => ({ path: path.slice("asm:".length), namespace: "asm" }));
      build.onLoad({ filter: /./, namespace: "asm" }, ({ path }) => ({
        contents: JSON.stringify(modules[path]),
        loader: "json",
      }));
    },
  };
  return esbuild.build({
    metafile: true,
    absWorkingDir: webFolder,
    bundle: true,
    format: "esm",
    target: "es2022",
    logLevel: "warning",
    plugins: [dataModules],
    ...options,
  });
}
