import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { buildFolder, checkout } from "../scripts/bundle";
import { readExamples } from "../scripts/examples";
import { press, replaceSource, screenshot, see, site, siteFolder, typeLine, visit } from "./browser";

const stack = '#state [aria-label="stack"]';

test("the download is under 2 MB", () => {
  const sizes = fs.readdirSync(siteFolder).map((name) => gzipSync(fs.readFileSync(`${siteFolder}/${name}`)).length);
  assert.ok(sizes.reduce((sum, size) => sum + size) < 2_000_000);
});

visit("the calculator goes from an edit to a right answer and a step back", async (page) => {
  await page.selectOption("#examples", "core0/calc");
  await page.locator(".cm-content").focus();
  await page.keyboard.insertText("'>' calli:std.put_chat\n");
  await see(page, "#problems", /calc\.s:1.*did you mean 'std\.put_char'/s);
  await page.keyboard.press("ArrowLeft");
  await page.keyboard.press("Backspace");
  await page.keyboard.type("r");
  await page.locator("#problems li").first().waitFor({ state: "detached" });
  await press(page, "Run");
  await see(page, "#status", "Waiting for input");
  await typeLine(page, "2 3 + 4 *");
  await see(page, "#screen", /^>2 3 \+ 4 \*\s+20\s+$/);
  await page.getByRole("tab", { name: "Registers" }).click();
  await see(page, "#status", "Waiting for input");
  await press(page, "Pause");
  await see(page, "#status", "Paused");
  await see(page, "#state tr", /^steps\d+$/);
  const steps = Number(
    await page
      .locator("#state tr", { hasText: /^steps/ })
      .locator("td")
      .textContent(),
  );
  await press(page, "Step back");
  await see(page, "#state tr", new RegExp(`^steps${steps - 1}$`));
});

visit("the keyboard sets a breakpoint, runs, and steps both ways", async (page) => {
  await replaceSource(page, "2 3\nadd =sum\n$cell write return\n:cell $0");
  await see(page, ".stack-hint", "( sum )");
  for (const key of ["ArrowUp", "ArrowUp", "F9", "Control+Enter"]) await page.keyboard.press(key);
  await see(page, ".next-word", "add");
  await see(page, stack, /3 \(0x3\).*2 \(0x2\)/);
  await page.keyboard.press("F7");
  await see(page, stack, "5 (0x5)");
  await page.keyboard.press("Shift+F7");
  await see(page, stack, "3 (0x3)");
  await page.keyboard.press("Control+Enter");
  await see(page, "#status", "Finished");
  await page.getByRole("tab", { name: "Stack" }).focus();
  for (const key of ["ArrowRight", "ArrowRight"]) await page.keyboard.press(key);
  await see(page, "#state", "0000: 00000005");
  await page.keyboard.press("ArrowRight");
  await see(page, "#bytes", "96 02 00 00 00");
});

visit("an endless program leaves the page working", async (page) => {
  await replaceSource(page, "0 seb :again 'x' intsend jmpi:again");
  await press(page, "Run");
  await see(page, "#screen", "x".repeat(1000));
  await press(page, "Pause");
  await see(page, "#status", "Paused");
  await press(page, "Rewind");
  await see(page, "#status", "At the start");
  await press(page, "Stop");
  await see(page, "#status", "Ready");
});

visit(
  "the board's switches reach the program, and it lights the LEDs",
  async (page) => {
    await page.selectOption("#examples", "core0/lights");
    await press(page, "Run");
    await page.getByRole("img", { name: "LED 2 on" }).waitFor();
    for (const bit of [7, 5, 4]) await page.getByRole("switch", { name: `Switch ${bit}` }).click();
    await page.waitForFunction(() => document.querySelectorAll(".led.lit").length === 4);
    await press(page, "Pause");
    await see(page, stack, "176 (0xb0)");
    await screenshot(page, "dark");
  },
  { colorScheme: "dark" },
);

visit("every example builds without a warning, and runs", async (page) => {
  for (const { name } of readExamples()) {
    await page.selectOption("#examples", name);
    await page.locator(".token-comment").first().waitFor();
    await press(page, "Run");
    await see(page, "#status", /Finished|Waiting for input|Running/);
    assert.deepEqual([name, await page.locator("#problems").textContent()], [name, ""]);
  }
});

visit("downloads have the bytes that the native assembler gives", async (page) => {
  await page.selectOption("#examples", "core0/hello");
  const downloads = new Map<string, Promise<string>>();
  page.on("download", (download) => downloads.set(download.suggestedFilename(), download.path()));
  await Promise.all([page.waitForEvent("download", () => downloads.size === 2), press(page, "Download hello.bin")]);
  execFileSync(`${buildFolder}/bin/asm`, [`${checkout}/examples/hello/hello.s`, "-o", `${buildFolder}/hello.bin`]);
  for (const [name, path] of downloads)
    assert.deepEqual(fs.readFileSync(await path), fs.readFileSync(`${buildFolder}/${name}`));
});

visit("work survives a reload, another example and a link, and all stays text", async (page) => {
  const markup = "<img src=x onerror=alert(1)>";
  await replaceSource(page, `%include "std.s"\n$text jmpi:std.print # né 😀\n:text %string "${markup}"`);
  await press(page, "Share");
  const link = await page.getByRole("textbox", { name: "Link" }).inputValue();
  await press(page, "Done");
  await replaceSource(page, `# mine\n${markup}`);
  await see(page, "#problems", "<img");
  await page.reload();
  await see(page, ".cm-content", "# mine");
  await page.goto(link);
  await see(page, ".cm-content", "né 😀");
  await press(page, "Run");
  await see(page, "#screen", markup);
  assert.equal(await page.locator("img[src=x]").count(), 0);
  await page.selectOption("#examples", "core0/squares");
  await see(page, ".cm-content", "# mine");
  await page.goto(link.slice(0, -20));
  await see(page, "#toasts", "damaged");
  await see(page, ".cm-content", "# mine");
});

visit("two tabs keep each other's edits", async (page) => {
  const other = await page.context().newPage();
  await other.goto(site);
  await see(other, ".cm-content", "#");
  await replaceSource(page, "# first\n");
  await see(other, ".cm-content", "# first");
  await other.locator(".cm-content").focus();
  await other.keyboard.insertText("# second\n");
  await other.close();
  await page.reload();
  await see(page, ".cm-content", /# second.*# first/s);
});

visit("a line that starts a run is there from its first instruction", async (page) => {
  await page.selectOption("#examples", "core0/sha256");
  await typeLine(page, "abc");
  await see(page, "#screen", /^abc\sedeaaff3/);
});

visit("quotes keep a flag's value whole", async (page) => {
  await page.selectOption("#examples", "core0/crc32");
  page.once("dialog", (dialog) => void dialog.accept("in put.txt"));
  await page.locator("#add-file").click();
  await replaceSource(page, "abc\n");
  await page.locator("#flags").fill('--input "in put.txt"');
  await press(page, "Run");
  await see(page, "#screen", "4788814e");
});

visit("a link of version 1 opens", async (page) => {
  const project = '{"version":1,"target":"core0","files":[["a.s","7 return"]],"sources":["a.s"],"flags":""}';
  await page.goto(`${site}#${gzipSync(project).toString("base64url")}`);
  await see(page, ".cm-content", "7 return");
  await press(page, "Run");
  await see(page, stack, "7 (0x7)");
});

visit(
  "it works as a file, with no server",
  async (page) => {
    await page.goto(`file://${siteFolder}/index.html`);
    await page.locator(".cm-lineNumbers").getByText("18", { exact: true }).click();
    await press(page, "Run");
    for (const n of [1, 2, 3, 4]) {
      await see(page, stack, `${n} (0x${n})`);
      if (n < 4) await press(page, "Continue");
    }
    await see(page, "#screen", /^1\s4\s9\s$/);
    await screenshot(page, "light");
  },
  { viewport: { width: 1180, height: 800 } },
);

visit(
  "it fits a narrow screen",
  async (page) => {
    await press(page, "Run");
    await see(page, "#screen", "100");
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 375);
    await screenshot(page, "narrow");
  },
  { viewport: { width: 375, height: 700 } },
);
