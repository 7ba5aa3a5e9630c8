/** Elements whose content is no markup. */
export const RAW_TEXT = "script style title textarea xmp iframe noembed noframes plaintext";
export const MEDIA = "img image video audio source track input";
/** Elements of SVG and MathML that hold HTML. */
export const HTML_INSIDE = "foreignobject desc title mi mo mn ms mtext";
export const URL_ATTRIBUTES =
  "href src srcset imagesrcset action formaction xlink:href poster background cite longdesc ping manifest codebase hx-get hx-post hx-put hx-patch hx-delete";
/** After these, a slash starts a regular expression. */
export const OPERATORS =
  "return typeof instanceof in of void delete case do else throw yield await";
export const CONDITIONS = "if while for with";

const RISKY_ELEMENTS = `${RAW_TEXT} noscript template svg math object embed frame frameset base link meta form set animate`;
const RISKY_ATTRIBUTES = `${URL_ATTRIBUTES} style srcdoc data content http-equiv type rel attributename to from values is form`;
/** Code, or a framework's order to run some. */
const CODE_ATTRIBUTE = /^(on...|(data-)?(hx|x|v|ng)-|data-(module|action))/;
const KNOWN = ` ${RISKY_ELEMENTS} ${MEDIA} ${HTML_INSIDE} ${RISKY_ATTRIBUTES} ${OPERATORS} ${CONDITIONS} on data-hx-on hx-on data-modules data-actions javascript https mailto tel blob url @import`;

/** Stands for any word that makes no difference. */
export const OTHER = "z";

export function isAmong(words: string, word: string): boolean {
  return ` ${words} `.includes(` ${word} `);
}

/** Whether more letters could make a word that matters. */
export function mayMatter(word: string): boolean {
  return shorten(word) !== OTHER;
}

/** Forgets what makes no difference, so that a section that repeats leads to few states. */
export function shorten(word: string): string {
  if (KNOWN.includes(` ${word}`)) return word;
  return /^(on.{1,3}|(data-)?(hx-on|(hx|x|v|ng)-)|data-(module|action|.))/.exec(word)?.[0] ?? OTHER;
}

export function isHarmless(name: string, isElement: boolean): boolean {
  return isElement
    ? !isAmong(RISKY_ELEMENTS, name)
    : !isAmong(RISKY_ATTRIBUTES, name) && !CODE_ATTRIBUTE.test(name);
}
