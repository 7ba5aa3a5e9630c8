import { join, sep } from "node:path";
import { root } from "../../scripts/run.js";
import { node, projectOf } from "./node.js";

/** What TypeScript 5 has parsed outside the projects. Its libraries take longer than most checks. */
const parsed = new Map();

const COMPILERS = {
  async typescript(cwd) {
    const tsc = join(root, "node_modules/typescript/bin/tsc");
    const { stdout, stderr } = await node([tsc, "--singleThreaded"], { cwd });
    return stdout + stderr;
  },

  async typescript5(cwd) {
    const { default: ts } = await import("typescript5");
    const { config } = ts.readConfigFile(join(cwd, "tsconfig.json"), ts.sys.readFile);
    const { options, fileNames, errors } = ts.parseJsonConfigFileContent(config, ts.sys, cwd);
    const disk = ts.createCompilerHost(options);
    disk.jsDocParsingMode = ts.JSDocParsingMode.ParseForTypeErrors;
    const host = {
      ...disk,
      getCurrentDirectory: () => cwd,
      getSourceFile(file, how) {
        if (join(file).startsWith(cwd + sep)) return disk.getSourceFile(file, how);
        const key = JSON.stringify([file, how, options.strict]);
        if (!parsed.has(key)) parsed.set(key, disk.getSourceFile(file, how));
        return parsed.get(key);
      },
    };
    const program = ts.createProgram(fileNames, options, host);
    return ts.formatDiagnostics([...errors, ...ts.getPreEmitDiagnostics(program)], host);
  },
};

/** What a strict `tsc` says about these files in a user's project. */
export async function typeCheck(files, more, compiler = "typescript") {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: "es2022",
    module: "preserve",
    checkJs: true,
    skipLibCheck: true,
    // Else TypeScript 5 reads the types of every tool that the tests have.
    types: ["node"],
    ...more,
  };
  const cwd = projectOf(
    { ...files, "tsconfig.json": JSON.stringify({ compilerOptions }) },
    "@types",
    "express",
    "connect",
    "fastify",
    "@fastify",
    "hono",
    "handlebars",
    "ky",
    "ky2",
    "vite",
  );
  return COMPILERS[compiler](cwd);
}
