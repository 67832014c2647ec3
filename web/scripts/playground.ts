import fs from "node:fs";
import { gzipSync } from "node:zlib";

import { bundle, emptyFolder, modulePath, noticesFor, webFolder } from "./bundle";
import { readExamples } from "./examples";

export async function buildPlayground(): Promise<void> {
  const folder = emptyFolder("playground");
  const forBrowsers = { format: "iife", minify: true, legalComments: "none" } as const;
  const worker = await bundle({ ...forBrowsers, entryPoints: ["playground/worker.ts"], write: false });
  const page = await bundle(
    { ...forBrowsers, entryPoints: ["playground/main.ts"], outfile: `${folder}/playground.js` },
    {
      examples: readExamples(),
      module: gzipSync(fs.readFileSync(modulePath), { level: 9 }).toString("base64"),
      worker: worker.outputFiles?.[0]?.text,
    },
  );
  for (const name of ["index.html", "style.css"])
    fs.copyFileSync(`${webFolder}/playground/${name}`, `${folder}/${name}`);
  fs.writeFileSync(`${folder}/notices.txt`, noticesFor(page));
}
