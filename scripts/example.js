import { join } from "node:path";
import { EXAMPLES, install } from "./examples.js";
import { root, run } from "./run.js";
import { pack } from "./scratch.js";

const [name] = process.argv.slice(2);
if (!EXAMPLES.includes(name)) {
  console.error(
    `Name an example: ${EXAMPLES.map((one) => `npm run example ${one}`).join(", or ")}`,
  );
  process.exit(2);
}
const cwd = join(root, "examples", name);
install(cwd, pack());
run("npm", ["start"], { cwd });
