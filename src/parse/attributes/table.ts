import type { Attributes, Readiness, Tag, Timing } from "../../model/document.js";
import { InputError } from "../../model/errors.js";
import { DURATION_HINT, parseDuration, parseScreenSize, SCREEN_HINT } from "../../model/units.js";
import { isObject, systemNamed, SYSTEMS } from "../../model/values.js";

/** Gets `true` for a bare key. Returns false where the value shows that the key is another tool's. */
type Reader<Target = Attributes> = (target: Target, value: unknown) => unknown;

const TRUE = /^(true|yes|on)$/i;
const FALSE = /^(false|no|off)$/i;

export const TIMING_READERS: Record<string, Reader<Timing>> = {
  timeout: (timing, value) => (timing.timeout = duration(value) || undefined),
  retry: (timing, value) => (timing.retry = count(value)),
  delay: (timing, value) => (timing.delay = duration(value)),
  depends: (timing, value) => (timing.depends = count(value)),
};

export const ATTRIBUTE_READERS: Record<string, Reader> = {
  ...TIMING_READERS,
  name: names,
  group: names,
  single: flag("single"),
  global: flag("global"),
  disabled: flag("skip"),
  skip: flag("skip"),
  skipRun: flag("skip"),
  hide: flag("hide"),
  hidden: flag("hide"),
  exact: flag("exact"),
  skipOutput: flag("skipOutput"),
  isExecutionOutput: flag("isExecutionOutput"),
  background: flag("background"),
  tty,
  interactive: (attributes, value) => void (attributes.interactive = boolean(value)),
  answers: (attributes, value) => (attributes.answers = [...(attributes.answers ?? []), ...list(value)]),
  varies: (attributes, value) => (attributes.varies = [...(attributes.varies ?? []), ...list(value).map(text)]),
  unordered: (attributes, value) => void (attributes.unordered = boolean(value)),
  os: (attributes, value) => (attributes.os = list(value).map(system)),
  if: (attributes, value) => (attributes.if = text(value)),
  // Other tools name other shells with it.
  shell: (attributes, value) => (value === "bash" || value === "zsh") && (attributes.shell = value),
  exec,
  use: tag("use"),
  prepare: tag("prepare"),
  "include-file": tag("include-file"),
  "same-as": (attributes, value) => (attributes.sameAs = text(value)),
  cmd: (attributes, value) => (attributes.cmd = text(value)),
  args: (attributes, value) => (attributes.args = words(value)),
  file,
  write: writes(false),
  append: writes(true),
  ready: (attributes, value) => Object.assign(attributes, { ready: readiness(text(value)), background: true }),
  container: (attributes, value) => (attributes.container = text(value)),
  validator: (attributes, value) => value !== "" && (attributes.validator ??= text(value)),
};

export const ATTRIBUTE_KEYS = Object.keys(ATTRIBUTE_READERS);

export function isAttributeKey(key: string): boolean {
  return Object.hasOwn(ATTRIBUTE_READERS, key);
}

function needs(what: string): never {
  throw new InputError(`needs ${what}`);
}

function text(value: unknown): string {
  return (typeof value === "string" || typeof value === "number") && value !== "" ? String(value) : needs("a value");
}

function count(value: unknown): number {
  return /^\d{1,9}$/.test(String(value)) ? Number(value) : needs("a whole number");
}

function duration(value: unknown): number {
  return parseDuration(String(value).replace(/(?<=[a-z]) +(?=\d)/g, "")) ?? needs(DURATION_HINT);
}

function boolean(value: unknown): boolean {
  if (TRUE.test(String(value))) return true;
  return FALSE.test(String(value)) ? false : needs("true, false or no value");
}

function words(value: unknown): string[] {
  if (typeof value === "string") return value.split(/\s+/).filter(Boolean);
  const isFlat = Array.isArray(value) && value.every((word) => typeof word !== "object");
  return isFlat ? value.map(String) : needs("a list of strings");
}

/** Items parted by commas, where `\,` is a comma; or a YAML list. */
function list(value: unknown): string[] {
  if (Array.isArray(value)) return words(value);
  return text(value)
    .split(/(?<!\\),/)
    .map((item) => item.replaceAll("\\,", ","));
}

function system(name: string): string {
  return systemNamed(name) ?? needs(`systems from ${SYSTEMS.join(", ")}`);
}

function tty(attributes: Attributes, value: unknown): void {
  if (FALSE.test(String(value))) attributes.tty = false;
  else attributes.tty = parseScreenSize(TRUE.test(String(value)) || String(value)) ?? needs(SCREEN_HINT);
}

function flag(key: keyof Attributes): Reader {
  return (attributes, value) => boolean(value) && Object.assign(attributes, { [key]: true });
}

function names(attributes: Attributes, value: unknown): void {
  for (const name of [value].flat().map(text)) if (!attributes.names.includes(name)) attributes.names.push(name);
}

function tag(kind: Exclude<Tag["kind"], "exec">): Reader {
  return (attributes, value) => attributes.tags.push(...[value].flat().map((one) => ({ kind, value: text(one) })));
}

function exec(attributes: Attributes, value: unknown): boolean {
  if (FALSE.test(String(value))) return false;
  const status = TRUE.test(String(value)) ? "0" : String(value);
  if (!/^\d+$/.test(status) || Number(status) > 255) needs("an exit status from 0 to 255, or no value");
  attributes.exec = Number(status);
  attributes.tags.push({ kind: "exec" });
  return true;
}

function file(attributes: Attributes, value: unknown): void {
  if (!isObject(value)) attributes.file = { name: text(value), autoRemove: false, overwrites: false };
  else {
    const name = value.name === undefined ? needs("a name, as in {file: {name: demo.sh}}") : text(value.name);
    const autoRemove = boolean(value.autoRemove ?? false);
    attributes.file = { name, autoRemove, overwrites: !autoRemove };
  }
}

/** Without a path, the word is another tool's. */
function writes(appends: boolean): Reader {
  return (attributes, value) => typeof value !== "boolean" && (attributes.write = { path: text(value), appends });
}

function readiness(value: string): Readiness {
  const [, kind, rest = ""] = /^(\w+):(.+)$/s.exec(value) ?? [];
  if (kind === "port" && /^\d+$/.test(rest) && Number(rest) > 0 && Number(rest) < 65536)
    return { kind, port: Number(rest) };
  if ((kind === "http" || kind === "https") && URL.canParse(value)) return { kind: "http", url: value };
  if (kind === "file") return { kind, path: rest };
  if (kind === "output") return { kind, text: rest };
  return needs("port:N, an http:// address, file:PATH or output:TEXT");
}
