// Serves the built playground on this computer, and opens it in Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import paths from "node:path";
import { after, test } from "node:test";
import { chromium, type BrowserContextOptions, type Page } from "playwright-core";

import { buildFolder } from "../scripts/bundle";

export const siteFolder = `${buildFolder}/playground`;
const types: Record<string, string> = { ".html": "text/html", ".css": "text/css", ".js": "text/javascript" };

const server = http.createServer(({ url }, response) => {
  const name = url === "/" ? "index.html" : paths.basename(url ?? "");
  if (!fs.existsSync(`${siteFolder}/${name}`)) return void response.writeHead(404).end();
  response.writeHead(200, { "Content-Type": types[paths.extname(name)] ?? "text/plain" });
  response.end(fs.readFileSync(`${siteFolder}/${name}`));
});
await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
export const site = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;

const browser = await chromium.launch({
  executablePath:
    process.env.CHROMIUM ?? execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
after(async () => {
  await browser.close();
  server.close();
});

/** A test on a fresh visit. It fails on any error in the page, and on any request to another host. */
export function visit(name: string, work: (page: Page) => Promise<void>, options: BrowserContextOptions = {}): void {
  void test(name, async () => {
    const context = await browser.newContext({ viewport: { width: 1280, height: 800 }, ...options });
    context.setDefaultTimeout(60_000);
    const complaints: string[] = [];
    context.on("request", (request) => {
      if (![site, "blob:", "file:"].some((start) => request.url().startsWith(start))) complaints.push(request.url());
    });
    context.on("weberror", (error) => complaints.push(String(error.error())));
    context.on("console", (message) => message.type() === "error" && complaints.push(message.text()));
    const page = await context.newPage();
    await page.goto(site);
    await work(page).finally(() => context.close());
    assert.deepEqual(complaints, []);
  });
}

/** Waits until an element has that text. */
export async function see(page: Page, selector: string, text: string | RegExp): Promise<void> {
  await page.locator(selector).filter({ hasText: text }).first().waitFor();
}

export async function press(page: Page, name: string): Promise<void> {
  await page.getByRole("button", { name, exact: true }).click();
}

export async function replaceSource(page: Page, text: string): Promise<void> {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(text);
}

export async function typeLine(page: Page, line: string): Promise<void> {
  await page.locator("#typing").fill(line);
  await page.keyboard.press("Enter");
}

/** Kept in the build folder, for people to look at. */
export async function screenshot(page: Page, name: string): Promise<void> {
  await page.screenshot({ path: `${buildFolder}/screenshots/${name}.png`, fullPage: true });
}
