import { readFileSync } from "node:fs";
import { join } from "node:path";
import { isObject } from "../model/values.js";

/** The package.json of a folder. One that is missing or broken says nothing. */
export function readManifest(folder: string): Record<string, unknown> {
  try {
    const value: unknown = JSON.parse(readFileSync(join(folder, "package.json"), "utf8").replace(/^\ufeff/, ""));
    return isObject(value) ? value : {};
  } catch {
    return {};
  }
}
