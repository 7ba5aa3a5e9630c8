import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";

const scratch = mkdtempSync(join(tmpdir(), "viewhound-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true }));

export const TEXT = "<p>Some ordinary markup, with a {{title}} in it.</p>\n".repeat(8);

/** Each shape maps a template to its partials. Its root is `t0`. */
export const SHAPES = {
  "a chain of 6": shape([1, 1, 1, 1, 1, 1]),
  "a tree of 43 on 5 levels": shape([1, 6, 14, 14, 8]),
};

function shape(widths) {
  const partials = {};
  let above = [];
  for (const width of widths) {
    const first = Object.keys(partials).length;
    const level = Array.from({ length: width }, (_, i) => `t${first + i}`);
    for (const [i, name] of level.entries()) {
      partials[name] = [];
      partials[above[i % above.length]]?.push(name);
    }
    above = level;
  }
  return partials;
}

/** A shape's files, in Mustache unless another way to write an include is given. */
export function filesOf(partials, extension = ".tpl", include = (name) => `{{> ${name}}}`) {
  const entries = Object.entries(partials);
  return Object.fromEntries(
    entries.map(([name, below]) => [name + extension, TEXT + below.map(include).join("")]),
  );
}

/** A folder with these files, which lasts until the process ends. */
export function folderOf(files) {
  const dir = mkdtempSync(join(scratch, "folder-"));
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, file)), { recursive: true });
    writeFileSync(join(dir, file), text);
  }
  return dir;
}
