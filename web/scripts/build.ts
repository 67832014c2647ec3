// Builds all that `make web` gives, from the WebAssembly module that CMake has built.
import { buildNpmPackage } from "./npm_package";

await buildNpmPackage();
