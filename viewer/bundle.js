// usage: node bundle.js SOURCES PAGE
// Joins the markup, the style and the script into one page. Run it in the folder that holds node_modules.

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { buildSync } from "esbuild";

const [sources, page] = process.argv.slice(2);

/** @param {string} entry */
function bundle(entry) {
  const { outputFiles } = buildSync({
    entryPoints: [resolve(sources, entry)],
    nodePaths: [resolve("node_modules")],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2020",
    legalComments: "none", // The page carries three.js's whole licence instead.
    write: false,
  });
  return outputFiles[0].text;
}

/** @param {string} text */
const hashOf = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

const style = bundle("style.css");
const script = bundle("main.ts");
const parts = new Map([
  // The browser runs nothing but this script and fetches nothing, whatever the data holds.
  ["policy", `default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}; img-src data:`],
  ["licence", readFileSync("node_modules/three/LICENSE", "utf8")],
  ["style", style],
  ["script", script],
]);
const markup = readFileSync(resolve(sources, "page.html"), "utf8");
writeFileSync(page, markup.replace(/@(\w+)@/g, (word, name) => parts.get(name) || word));
