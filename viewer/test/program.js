// Runs the program for the tests. CTest sets $ORCVIO.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const scratch = mkdtempSync(join(tmpdir(), "orcvio-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

/**
 * @param {string[]} words
 * @param {{status?: number, env?: NodeJS.ProcessEnv}} expectation
 */
export function orcvio(words, { status = 0, env = process.env } = {}) {
  const result = spawnSync(process.env.ORCVIO ?? "orcvio", words, { encoding: "utf8", cwd: scratch, env });
  assert.equal(result.status, status, `${words.join(" ")}\n${result.error ?? result.stderr}`);
  return result;
}

/**
 * Simulates the lab, and returns the words of a run on it, without --out.
 * @param {string} folder
 * @param {string[]} options
 */
export function simulatedLab(folder, ...options) {
  orcvio(["simulate", "lab", "--out", folder, "--threads", "1", ...options]);
  const detections = ["--detections", join(folder, "detections.csv")];
  return ["run", folder, ...detections, "--initial-state", "groundtruth", "--threads", "1"];
}

/** @param {string} path */
export const read = (path) => readFileSync(join(scratch, path));

/**
 * @param {string} result
 * @returns {{id: number, class: string, position: number[], size: number[], confidence: number}[]}
 */
export const mappedObjects = (result) => JSON.parse(read(join(result, "objects.json")).toString()).objects;

/** @param {string} path */
export function tumRows(path) {
  const lines = read(path).toString().split("\n").filter((line) => /^\d/.test(line));
  return lines.map((line) => ({ stamp: line.split(" ")[0], pose: line.split(" ").slice(1).map(Number) }));
}

/**
 * @param {ArrayLike<number>} actual
 * @param {number[]} expected
 * @param {number} tolerance
 */
export function assertNear(actual, expected, tolerance) {
  const near = expected.every((value, i) => Math.abs(actual[i] - value) <= tolerance);
  assert.ok(near && actual.length === expected.length, `${actual} is not within ${tolerance} of ${expected}`);
}
