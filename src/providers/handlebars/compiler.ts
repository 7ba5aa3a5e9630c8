import type Handlebars from "handlebars";
import { ViewError } from "../../core/errors.js";
import { explain, type ParserError } from "./syntax.js";

type Instance = typeof Handlebars;

/** The two stages of `Handlebars.compile`, which its types leave out. */
interface Stages {
  Compiler: new () => { compile(program: unknown, options: object): unknown };
  JavaScriptCompiler: new () => {
    compile(opcodes: unknown, options: object, context: undefined, asObject: true): object;
  };
}

/**
 * Runs the first stage now, so that what Handlebars refuses is a syntax error. The returned function
 * runs the second, which needs `eval`, and gives the template's specification.
 */
export function compile(
  program: hbs.AST.Program,
  text: string,
  instance: Instance,
  compileOptions: CompileOptions = {},
): () => object {
  const { Compiler, JavaScriptCompiler } = instance as unknown as Stages;
  const options = {
    data: true,
    ...compileOptions,
    ...(compileOptions.compat && { useDepths: true }),
  };
  let opcodes: unknown;
  try {
    opcodes = new Compiler().compile(instance.parse(program as never, options), options);
  } catch (error) {
    throw (error as ParserError).lineNumber ? explain(error as ParserError, text, instance) : error;
  }
  return (): object => {
    try {
      return new JavaScriptCompiler().compile(opcodes, options, undefined, true);
    } catch (cause) {
      if (!(cause instanceof EvalError)) throw cause;
      const reason = "this page forbids eval, so Handlebars needs precompiled templates.";
      throw new ViewError("render-failed", reason, { cause });
    }
  };
}
