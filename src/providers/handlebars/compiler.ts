import type Handlebars from "handlebars";
import { ViewError } from "../../core/errors.js";
import { explain, type ParserError } from "./syntax.js";

type Instance = typeof Handlebars;

/** The two stages of `Handlebars.compile`, which its types leave out. */
interface Stages {
  Compiler: new () => { compile(program: unknown, options: object): unknown };
  JavaScriptCompiler: new () => {
    compile(opcodes: unknown, options: object, context: undefined, asObject: boolean): unknown;
  };
}

/**
 * Runs the first stage now, so that what Handlebars refuses is a syntax error. The second gives
 * the template's specification: as `code`, or evaluated, which needs `eval`.
 */
export function compile(
  program: hbs.AST.Program,
  text: string,
  instance: Instance,
  compileOptions: CompileOptions = {},
): { evaluate(): object; code(): string } {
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
  const generate = ({ asObject }: { asObject: boolean }): unknown =>
    new JavaScriptCompiler().compile(opcodes, options, undefined, asObject);
  return {
    code: () => generate({ asObject: false }) as string,
    evaluate(): object {
      try {
        return generate({ asObject: true }) as object;
      } catch (cause) {
        if (!(cause instanceof EvalError)) throw cause;
        const reason = "this page forbids eval, so Handlebars needs precompiled templates.";
        throw new ViewError("render-failed", reason, { cause });
      }
    },
  };
}
