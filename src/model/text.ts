import { isUtf8 } from "node:buffer";

// CSI sequences (colour, cursor), OSC sequences (titles, links) and the short escapes.
const TERMINAL_CODE = /\x1b(?:\[[0-?]*[ -/]*[@-~]|\][^\x07\x1b\n]*(?:\x07|\x1b\\)|[()][0-~]|[0-?@-Z\\^-~])/g;
const UNPRINTABLE = /[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ufffe\uffff\ud800-\udfff]/gu;
const RAW_BYTE_BASE = 0xdc00;

export function stripTerminalCodes(text: string): string {
  return text.includes("\x1b") ? text.replace(TERMINAL_CODE, "") : text;
}

/** Text that is safe in a terminal and in XML: colour goes, and other control characters are spelled out. */
export function printable(text: string): string {
  return stripTerminalCodes(text).replaceAll("\r\n", "\n").replace(UNPRINTABLE, spellBytes);
}

export function hasUnprintable(text: string): boolean {
  return text.search(UNPRINTABLE) >= 0;
}

export function spellBytes(text: string): string {
  return toBytes(text).toString("hex").replace(/../g, "\\x$&");
}

/** Decodes UTF-8 without loss: a byte that is not valid becomes a lone surrogate, which `toBytes` turns back. */
export function fromBytes(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  const units = Buffer.allocUnsafe(bytes.length * 2);
  let size = 0;
  for (let at = 0; at < bytes.length;) {
    const lead = bytes[at] ?? 0;
    const length = lead < 0x80 ? 1 : sequenceLength(bytes, at);
    if (length > 1) size += units.write(bytes.toString("utf8", at, at + length), size, "utf16le");
    else size = units.writeUInt16LE(length === 1 ? lead : RAW_BYTE_BASE + lead, size);
    at += length || 1;
  }
  return units.toString("utf16le", 0, size);
}

function sequenceLength(bytes: Buffer, at: number): number {
  const lead = bytes[at] ?? 0;
  if (lead < 0xc2 || lead > 0xf4 || ((bytes[at + 1] ?? 0) & 0xc0) !== 0x80) return 0;
  const length = 2 + Number(lead >= 0xe0) + Number(lead >= 0xf0);
  return isUtf8(bytes.subarray(at, at + length)) ? length : 0;
}

export function toBytes(text: string): Buffer {
  if (text.isWellFormed()) return Buffer.from(text);
  const parts = text.split(/([\udc80-\udcff])/u);
  return Buffer.concat(
    parts.map((part, index) => (index % 2 ? Buffer.of(part.charCodeAt(0) - RAW_BYTE_BASE) : Buffer.from(part))),
  );
}

export function withoutFinalNewline(text: string): string {
  return text.endsWith("\n") ? text.slice(0, -1) : text;
}

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
}

export function plural(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;
}

/** One word of a POSIX shell, whatever the text holds. */
export function shellQuote(text: string): string {
  return /^[\w@%+:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** Adds a line to a message, below its first and above any diff. */
export function withRemark(detail: string | undefined, remark: string): string {
  return detail ? detail.replace(/\n|$/, (end) => `\n${remark}${end}`) : remark;
}
