import type * as Jsonc from "jsonc-parser";
import { InputError } from "../model/errors.js";

// JSON.parse does not always say where it stopped, so a second parser is loaded to find lines.
const jsonc = () => require("jsonc-parser") as typeof Jsonc;

export function parseJson(text: string, path: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const errors: Jsonc.ParseError[] = [];
    jsonc().parseTree(text, errors, { disallowComments: true });
    const [first] = errors;
    const reason = first
      ? jsonc()
          .printParseErrorCode(first.error)
          .replace(/\B[A-Z]/g, " $&")
          .toLowerCase()
      : "bad text";
    const message = `this is not valid JSON (${reason}); check the commas, quotes and brackets`;
    throw new InputError(message, first && lineAt(text, first.offset), path);
  }
}

export function lineOfKey(text: string, keys: string[]): number | undefined {
  const root = jsonc().parseTree(text);
  const node =
    root &&
    jsonc().findNodeAtLocation(
      root,
      keys.map((key) => (/^\d+$/.test(key) ? Number(key) : key)),
    );
  return node && lineAt(text, node.offset);
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}
