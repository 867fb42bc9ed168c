// Reads --video's files with ffmpeg.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { orcvio, read, scratch, simulatedLab, tumRows } from "./program.js";

const run = [...simulatedLab("lab", "--duration", "0.5", "--frame-rate", "10"), "--no-report"];
const frames = read("lab/mav0/cam0/data.csv").toString().match(/(?<=^\d+,)\S+/gm) ?? [];

/** @param {string[]} words */
const output = ([program, ...words]) =>
  execFileSync(program, ["-v", "error", ...words], { cwd: scratch, maxBuffer: 1e8 });

/** @param {string} path */
function describe(path) {
  const entries = "stream=width,height,r_frame_rate,nb_read_frames";
  const json = output(["ffprobe", "-count_frames", "-show_entries", entries, "-of", "json", path]);
  return JSON.parse(json.toString()).streams;
}

/** @param {string} path */
const firstFrame = (path) => output(["ffmpeg", "-i", path, "-frames", "1", "-f", "rawvideo", "-pix_fmt", "rgb24", "-"]);

const firstImage = `lab/mav0/cam0/data/${frames[0]}`;
const expected = [{ ...describe(firstImage)[0], r_frame_rate: "10/1", nb_read_frames: String(frames.length) }];

test("an AVI needs no ffmpeg, and holds each frame with marks on it", () => {
  orcvio([...run, "--out", "a", "--video", "run.avi"], { env: { PATH: scratch } });
  assert.deepEqual(describe("run.avi"), expected);
  const [raw, annotated] = [firstFrame(firstImage), firstFrame("run.avi")];
  const marked = raw.filter((value, i) => Math.abs(value - annotated[i]) > 40).length / raw.length;
  assert.ok(marked > 0.005 && marked < 0.15, `${marked} of the pixels are marked`);
});

test("an MP4 holds the same", () => {
  orcvio([...run, "--out", "b", "--video=-a:b.mp4"]);
  assert.deepEqual(describe("./-a:b.mp4"), expected);
});

test("a video that cannot be written is refused before the run", () => {
  const refusal = (/** @type {string} */ name) =>
    orcvio([...run, "--out", "c", "--video", name], { status: 2, env: { PATH: scratch } }).stderr;
  assert.match(refusal("run.gif"), /run\.gif.*\.avi/);
  assert.match(refusal("run.mkv"), /run\.mkv.*needs ffmpeg/);
  assert.ok(!existsSync(join(scratch, "c/odometry.tum")));
});

test("a failure of ffmpeg costs neither the results nor the frames", () => {
  mkdirSync(join(scratch, "bin"));
  writeFileSync(join(scratch, "bin/ffmpeg"), "#!/bin/sh\nexit 1\n", { mode: 0o755 });
  const { stderr } = orcvio([...run, "--out", "d", "--video", "d.mp4"], { status: 2, env: { PATH: "bin" } });
  assert.match(stderr, /the frames are in d\.mp4\.avi/);
  assert.deepEqual(describe("d.mp4.avi"), expected);
  assert.equal(tumRows("d/odometry.tum").length, frames.length);
});
