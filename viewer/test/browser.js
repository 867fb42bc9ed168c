// Opens reports in headless Chromium: the one that $CHROMIUM names, or the first on the PATH.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { scratch } from "./program.js";

/** @typedef {import("playwright-core").Page} Page */

export function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium")).find(existsSync);
  const executablePath = process.env.CHROMIUM ?? onPath;
  assert.ok(executablePath, "chromium is not on the PATH, and $CHROMIUM is not set");
  const offline = ["--disable-quic", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"];
  return chromium.launch({ executablePath, args: [...offline, "--disable-gpu", "--enable-unsafe-swiftshader"] });
}

/**
 * Hands the report to `use`, and fails on any console error, exception, dialog or request.
 * @param {import("playwright-core").Browser} browser
 * @param {string} path
 * @param {(page: Page) => Promise<void>} use
 */
export async function withReport(browser, path, use) {
  const address = pathToFileURL(resolve(scratch, path)).href;
  const page = await browser.newPage({ viewport: { width: 960, height: 680 }, offline: true });
  page.setDefaultTimeout(120_000);
  /** @type {string[]} */
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(String(error)));
  page.on("request", (request) => request.isNavigationRequest() || faults.push(`request for ${request.url()}`));
  page.on("dialog", (dialog) => (faults.push("dialog"), dialog.dismiss()));
  try {
    await page.goto(address);
    await use(page);
    await drawn(page);
    assert.equal(page.frames().length, 1);
    assert.equal(page.url(), address);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

/** @param {Page} page */
export const drawn = (page) => page.evaluate(() => new Promise(requestAnimationFrame));

/**
 * @param {Page} page
 * @param {string} within
 * @param {string} text
 */
export const press = (page, within, text) => page.locator(`${within} button`, { hasText: text }).first().click();

/**
 * The middle of the 3D view, clear of the buttons.
 * @param {Page} page
 */
export async function sceneShot(page) {
  const box = await page.locator("#scene").boundingBox();
  assert.ok(box);
  await drawn(page);
  return page.screenshot({ clip: { ...box, y: box.y + 0.3 * box.height, height: 0.45 * box.height } });
}
