import { Shape, type Tag } from "./shape.js";

/** HTML, and the shapes that it became. */
export interface Reading {
  html: string;
  shape: Shape;
}

/** An element that is open, and how far its counterpart in the last HTML has been read. */
interface OpenElement {
  shape: Shape;
  name: string;
  start: number;
  olds: Shape[];
  /** The next old child, and where it starts. */
  index: number;
  offset: number;
  firstOffset: number;
  byId: Map<string, [index: number, offset: number]> | undefined;
}

const TAG =
  /<(\/?)([a-z][^\s/>]*)(?:[\t\n\f\r ]+[^\s/>=]+(?:=(?:"[^"]*"|'[^']*'|[^\s"'>][^\s>]*(?![^\s>])))?)*[\t\n\f\r ]*(\/?)>/iy;
const COMMENT = /<!--(-?>|.*?(--!?>|$))/sy;
export const VOID = /^(area|base|br|col|embed|hr|img|input|link|meta|source|track|wbr)$/;
const RAW = /^(script|style|textarea|plaintext|title|template|iframe|xmp|no(script|embed|frames))$/;
// What a child of these becomes depends on its siblings, or on the element's attributes.
const SEALED = /^(pre|listing|select|annotation-xml)$/;
// How many old siblings a row without an id is compared with, on either side.
const NEARBY = 6;
const STRIDE = 32;

/**
 * Guesses the shapes of HTML from its tags, and takes over each element and text that the last HTML
 * has in the same parent. A new shape has no node yet; it is tidy if it is plain, balanced markup.
 */
export class Scanner {
  readonly root: Shape;
  /** The ranges that were taken over, in order. */
  readonly skipped: [start: number, end: number][] = [];
  readonly #html: string;
  readonly #lastHtml: string;
  readonly #known = new Map<string, Tag>();
  readonly #open: OpenElement[] = [];
  #at = 0;

  constructor(html: string, last: Reading | undefined) {
    this.#html = html;
    this.#lastHtml = last?.html ?? "";
    this.root = guess("", 0);
    this.#enter(this.root, "", last?.shape, 0);
    while (this.#at < html.length) {
      const open = this.#open.at(-1) as OpenElement;
      if (!this.#skip(open)) this.#read(open);
    }
    this.root.length = html.length;
    if (this.#open.length > 1) this.root.isTidy = false;
  }

  /** Takes over the old siblings that come next in both texts. */
  #skip(open: OpenElement): boolean {
    const { olds, shape } = open;
    const start = this.#at;
    if (olds.length === 0) return false;
    // In strides first, so that a thousand equal rows take a few comparisons.
    for (const stride of olds.length > STRIDE ? [STRIDE, 1] : [1]) {
      while (this.#repeats(olds, open.index, stride, open.offset)) {
        for (const old of olds.slice(open.index, open.index + stride)) {
          old.isShared = true;
          shape.children.push(old);
          this.#at += old.length;
          advance(open);
        }
      }
    }
    if (this.#at === start) return false;
    const previous = this.skipped.at(-1);
    if (previous?.[1] === start) previous[1] = this.#at;
    else this.skipped.push([start, this.#at]);
    return true;
  }

  /** Whether `count` old siblings, from the one at `index` and `offset`, come next. */
  #repeats(olds: Shape[], index: number, count: number, offset: number): boolean {
    let length = 0;
    for (let i = index; i < index + count; i++) {
      const old = olds[i];
      if (!old?.isTidy) return false;
      length += old.length;
    }
    const end = this.#at + length;
    // An old text may be just the start of the new one.
    if (olds[index + count - 1]?.name && (this.#html[end] ?? "<") !== "<") return false;
    return this.#html.slice(this.#at, end) === this.#lastHtml.slice(offset, offset + length);
  }

  #read(open: OpenElement): void {
    const html = this.#html;
    const start = this.#at;
    if (html[start] !== "<") {
      const end = html.indexOf("<", start);
      this.#addLeaf(open, "#text", (end < 0 ? html.length : end) - start);
      return;
    }
    let text = html.slice(start, html.indexOf(">", start) + 1);
    let tag = this.#known.get(text);
    if (!tag) {
      const match = matchAt(TAG, html, start);
      const comment = match ? undefined : matchAt(COMMENT, html, start)?.[0];
      if (!match) {
        open.shape.isTidy &&= !!comment?.endsWith("-->");
        this.#addLeaf(open, "#comment", comment?.length ?? 1);
        return;
      }
      text = match[0];
      tag = tagOf(match);
      this.#known.set(text, tag);
    }
    if (tag.type === "end") this.#close(tag.name, start + text.length);
    else if (!this.#seek(open, tag.id) || !this.#skip(open)) this.#addElement(open, tag, text);
  }

  #addLeaf(open: OpenElement, name: string, length: number): void {
    open.shape.children.push(guess(name, length));
    this.#at += length;
    if (open.olds[open.index]?.name === name) advance(open);
  }

  #addElement(open: OpenElement, tag: Tag, text: string): void {
    const { name, type } = tag;
    const { offset } = open;
    const shape = guess("", text.length);
    open.shape.children.push(shape);
    shape.tag = tag;
    // A row with another id gets nodes of its own, so all of it is parsed.
    const next = open.olds[open.index];
    const oldTag = next?.id === tag.id && matchAt(TAG, this.#lastHtml, offset);
    const old = oldTag && oldTag[2]?.toLowerCase() === name ? next : undefined;
    if (old) advance(open);
    if (old && oldTag && oldTag[0] === text && type !== "raw") shape.source = old.source;

    if (type === "start") this.#enter(shape, name, SEALED.test(name) ? undefined : old, offset);
    if (type === "raw") {
      const rest = matchAt(
        new RegExp(`(.*?)(</${name}>|$)`, "isy"),
        this.#html,
        this.#at + text.length,
      ) as RegExpExecArray;
      // Whether that is markup depends on where the element stands.
      shape.isTidy = !!rest[2] && !rest[1]?.includes("<") && name !== "plaintext";
      shape.length += rest[0].length;
    }
    this.#at += shape.length;
  }

  /** Moves on to the old sibling that an element is. Gives false if there is no other. */
  #seek(open: OpenElement, id: string): boolean {
    const { olds } = open;
    if (olds.length === 0 || (id && id === olds[open.index]?.id)) return false;
    let place: [index: number, offset: number] | undefined;
    let { index, offset } = open;
    const end = Math.min(olds.length, index + NEARBY);
    for (const first = Math.max(0, index - NEARBY); index > first; index--)
      offset -= (olds[index - 1] as Shape).length;
    for (; index < end && !place; index++) {
      const old = olds[index] as Shape;
      if (id ? old.id === id : this.#repeats(olds, index, 1, offset)) place = [index, offset];
      offset += old.length;
    }
    if (id && !place) {
      open.byId ??= placesById(olds, open.firstOffset);
      place = open.byId.get(id);
    }
    if (place) [open.index, open.offset] = place;
    return !!place;
  }

  #enter(shape: Shape, name: string, old: Shape | undefined, oldStart: number): void {
    const olds = old && old.startLength >= 0 ? old.children : [];
    const offset = oldStart + (old?.startLength ?? 0);
    shape.startLength = shape.length;
    this.#open.push({
      shape,
      name,
      start: this.#at,
      olds,
      index: 0,
      offset,
      firstOffset: offset,
      byId: undefined,
    });
  }

  #close(name: string, end: number): void {
    const innermost = this.#open.at(-1) as OpenElement;
    let depth = this.#open.length - 1;
    while (depth >= 0 && this.#open[depth]?.name !== name) depth--;
    const open = this.#open[depth];
    this.#at = end;
    if (open !== innermost) (open ?? innermost).shape.isTidy = false;
    if (!open) return;
    open.shape.length = end - open.start;
    while (this.#open.length > depth) this.#open.pop();
  }
}

function guess(name: string, length: number): Shape {
  const shape = new Shape();
  shape.name = name;
  shape.length = length;
  shape.isTidy = true;
  if (!name) shape.children = [];
  return shape;
}

function matchAt(pattern: RegExp, text: string, offset: number): RegExpExecArray | null {
  pattern.lastIndex = offset;
  return pattern.exec(text);
}

function tagOf([text, isEnd, written = "", isSelfClosed]: RegExpExecArray): Tag {
  const name = written.toLowerCase();
  const id = /\sid=["']?([^\s"'>]+)/.exec(text)?.[1] ?? "";
  const isKeyed = /^<(input|textarea|select)|\sid/i.test(text);
  let type: Tag["type"] = RAW.test(name) ? "raw" : "start";
  if (isSelfClosed || VOID.test(name)) type = "empty";
  return {
    name,
    id,
    isKeyed,
    type: isEnd ? "end" : type,
    source: undefined,
    nodeName: name.toUpperCase(),
  };
}

function advance(open: OpenElement): void {
  open.offset += (open.olds[open.index] as Shape).length;
  open.index++;
}

function placesById(shapes: Shape[], offset: number): Map<string, [number, number]> {
  const places = new Map<string, [number, number]>();
  shapes.forEach(({ id, length }, index) => {
    places.set(id, [index, offset]);
    offset += length;
  });
  return places;
}
