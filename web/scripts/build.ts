// Builds all that `make web` gives, from the WebAssembly module that CMake has built.
import { buildExtension } from "./extension";
import { buildNpmPackage } from "./npm_package";
import { buildPlayground } from "./playground";

await buildNpmPackage();
await buildPlayground();
await buildExtension();
