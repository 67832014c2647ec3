import type { Executed } from "../core/toolchain";
import { button, byId, element, hint, tell } from "./dom";
import { commandLineOf, filesOf, targets, type Project } from "./project";
import { ToolchainWorker } from "./toolchain_worker";

const mostListingCharacters = 200_000;
/** Outputs go there, where none can take the name of one of the user's files. */
const outputFolder = "/out/";

/** Runs `asm` on the project, in a worker of its own. */
function assemble(project: Project, flags: readonly string[]): Promise<Executed> {
  return new Promise((resolve, reject) => {
    const worker = new ToolchainWorker(undefined, {}, (report) => {
      worker.close();
      if (report.kind === "executed") resolve(report.result);
      if (report.kind === "failed") reject(new Error(report.why));
    });
    worker.post({ kind: "asm", commandLine: [...flags, ...commandLineOf(project)], files: filesOf(project) });
  });
}

function imageName(project: Project, extension: string): string {
  return `${project.sources[0]?.replace(/\.[^.]*$/, "")}.${extension}`;
}

/** A raw image of core0 is two files, if the program has data. */
async function download(project: Project, extension: string): Promise<void> {
  const { status, files } = await assemble(project, ["-o", outputFolder + imageName(project, extension)]);
  if (status !== 0) return tell("The program has errors, so there is no image.");
  for (const [path, octets] of Object.entries(files)) {
    const href = URL.createObjectURL(new Blob([octets.slice()]));
    element("a", { href, download: path.slice(outputFolder.length) }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

/** The listing, which has each line's bytes beside it, and the buttons that download images. */
export class BytesView {
  private timer: ReturnType<typeof setTimeout> | undefined;
  private lastAsked = 0;

  /** Waits for a pause in the typing. */
  refresh(project: Project): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.list(project).catch((error: Error) => tell(error.message)), 150);
  }

  showDownloads(project: Project): void {
    const buttons = targets[project.target].images.map((extension) =>
      button(`.${extension}`, { "aria-label": `Download ${imageName(project, extension)}` }, () => {
        download(project, extension).catch((error: Error) => tell(error.message));
      }),
    );
    byId("downloads").replaceChildren(...buttons);
  }

  private async list(project: Project): Promise<void> {
    const asked = ++this.lastAsked;
    const image = outputFolder + imageName(project, targets[project.target].images[0] ?? "bin");
    const { status, stdout, files } = await assemble(project, ["-o", image, "--listing", "-"]);
    if (asked !== this.lastAsked) return;
    if (status !== 0) return byId("bytes").replaceChildren(hint("The program has errors, so there are no bytes."));
    const sizes = Object.entries(files).map(
      ([path, { length }]) => `${path.slice(outputFolder.length)}: ${length} bytes`,
    );
    const listing = new TextDecoder().decode(stdout.subarray(0, mostListingCharacters));
    const cut = stdout.length > mostListingCharacters ? [hint("The rest is too long to show.")] : [];
    byId("bytes").replaceChildren(hint(sizes.join(", ")), element("pre", {}, listing), ...cut);
  }
}
