// What the calls that mdrun adds to a block's code lead to. Called itself, it is the block's `import()`.

import { dirname } from "node:path";
import { pathToFileURL } from "node:url";
import type { ScriptOrder } from "../code.js";
import { current, stayExited } from "./block.js";
import { blame } from "./errors.js";
import { importModule } from "./modules/link.js";
import { resolveForBlock } from "./modules/resolve.js";
import type { Shown } from "./results/facts.js";
import { share, type Accessors } from "./scope.js";
import { noteSecret } from "./secrets.js";
import { placesIn, scriptPath } from "./start.js";

export function bridgeFor(order: ScriptOrder, path: string) {
  const { code } = order;
  /** Code of an earlier block has no result to show any more. */
  const observer = () => (stayExited(), current?.order === order ? current.observer : undefined);
  const dynamicImport = async (specifier: unknown, options?: ImportCallOptions) => {
    const places = placesIn(new Error().stack);
    return importModule(String(specifier), code, options?.with ?? options?.assert).catch((error: unknown) => {
      throw blame(error, places);
    });
  };
  return Object.assign(dynamicImport, {
    meta: {
      url: pathToFileURL(path).href,
      filename: path,
      dirname: dirname(scriptPath),
      main: true,
      resolve: (specifier: string) => resolveForBlock(specifier, code),
    },
    share(names: [string, ...Accessors][]) {
      for (const [name, ...accessors] of names) share(name, accessors);
    },
    secret: (value: unknown) => (noteSecret(value), value),
    throws: (value: unknown) => blame(value, placesIn(new Error().stack).slice(0, 1)),
    stayExited,
    unlessExited: (handler: unknown) =>
      typeof handler === "function"
        ? (...args: unknown[]): unknown => (stayExited(), Reflect.apply(handler, undefined, args))
        : handler,

    begin: (result: number) => observer()?.begin(result),
    ran: (result: number, from?: number) => observer()?.ran(result, from),
    logs: (result: number, value: unknown) => (observer()?.logs(result, value), value),
    value: (result: number, from: number | undefined, value: unknown, shown?: Shown) => (
      observer()?.value(result, from, value, shown),
      value
    ),
    threw(result: number, error: unknown) {
      const own = observer();
      if (!own) throw error;
      own.threw(result, error);
    },
  });
}
