import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

const markupSinks = ["innerHTML", "outerHTML", "insertAdjacentHTML"];

export default defineConfig(js.configs.recommended, typescript.configs.strict, {
  rules: {
    "no-undef": "off", // tsc knows the globals.
    "max-len": ["error", 120],
    "max-lines": ["error", 300],
    "max-lines-per-function": ["error", 70],
    "no-restricted-properties": ["error", ...markupSinks.map((property) => ({ property, message: "Use text nodes." }))],
  },
});
