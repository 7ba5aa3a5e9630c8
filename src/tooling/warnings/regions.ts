import { Parser } from "htmlparser2";
import { ANY_SIGN } from "./marks.js";

/** An attribute's value, or the content of a script or style element. */
export interface Region {
  /** An attribute's name, or `<script>` or `<style>`. */
  name: string;
  text: string;
  start: number;
  isQuoted: boolean;
}

const TEMPLATE_TYPE = /html|template|tmpl|mustache|handlebars|plain/i;

export function regionsOf(html: string): Region[] {
  const regions: Region[] = [];
  let code: string | undefined;
  const parser: Parser = new Parser(
    {
      onattribute(name, text, quote): void {
        const start = html.indexOf(text, parser.startIndex + name.length);
        regions.push({ name: name.replace(ANY_SIGN, ""), text, start, isQuoted: quote !== null });
      },
      onopentag(tag, { type = "" }): void {
        const name = tag.replace(ANY_SIGN, "");
        const isCode = name === "style" || (name === "script" && !TEMPLATE_TYPE.test(type));
        code = isCode ? `<${name}>` : undefined;
      },
      ontext(text): void {
        if (code) regions.push({ name: code, text, start: parser.startIndex, isQuoted: true });
      },
      onclosetag(): void {
        code = undefined;
      },
    },
    { decodeEntities: false },
  );
  // A partial may end in the middle of a tag.
  parser.end(`${html}>`);
  return regions;
}
