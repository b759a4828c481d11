// Runs a block as the body of a function, with its imports and the earlier blocks' names around it.

import Module, { builtinModules } from "node:module";
import { dirname } from "node:path";
import { BRIDGE, type ScriptOrder } from "../code.js";
import { bridgeFor } from "./bridge.js";
import { link } from "./modules/link.js";
import { requireForBlock } from "./modules/resolve.js";
import { offerRequire, useOwnPath } from "./modules/self.js";
import { scope, share, shareValue } from "./scope.js";
import { scriptPath, setImmediate, stringify } from "./start.js";

type Names = Record<string, unknown>;
type Wrapper = (names: object) => (bridge: unknown, constants: object) => (this: unknown) => unknown;
type CompilingModule = Module & { _compile(source: string, file: string, format: string): void };

/** A name that is looked up through a `with` is slow, and hot loops use these. No program replaces them. */
const STEADY_GLOBALS = [
  ...["Math", "JSON", "Number", "String", "Boolean", "BigInt", "Array", "Object", "Map", "Set", "RegExp"],
  ...["parseInt", "parseFloat", "isNaN", "isFinite", "undefined", "Infinity", "NaN"],
];

/** What a script throws goes to `fail` at once, before the callbacks that it has queued can run. */
export async function evaluate(order: ScriptOrder, fail: (error: unknown) => void): Promise<void> {
  const { code } = order;
  if (code.isTypeScript) process.setSourceMapsEnabled(true);
  const self = useOwnPath(order);
  const module = mainModule();
  const require = requireForBlock(code, module);
  if (code.source.includes("createRequire")) offerRequire(require, order.file);
  const names = namesFor({
    require,
    module,
    exports: module.exports,
    __filename: self,
    __dirname: dirname(scriptPath),
  });
  const imports = await link(code);
  const constants = steadyGlobals(code.source);
  for (const { name, get, isSteady } of imports) {
    share(name, [get]);
    share(name, [get], names);
    if (isSteady) constants[name] = get();
    else delete constants[name];
  }
  const body = compile(order, Object.keys(constants))(names)(bridgeFor(order, self), constants);
  if (code.isModule) return void (await body.call(undefined));
  // A script is not run from a promise's callback, which would put its own promises before its `process.nextTick`s.
  await new Promise<void>((resolve) =>
    setImmediate(() => {
      try {
        body.call(module.exports);
      } catch (error) {
        fail(error);
      }
      resolve();
    }),
  );
}

/** What only this block has in scope, in front of the earlier blocks' names. */
function namesFor(commonJs: Names & { require: NodeJS.Require }): Names {
  const names = Object.create(scope) as Names;
  for (const [name, value] of Object.entries(commonJs))
    if (!(name in scope)) Object.defineProperty(names, name, { value, writable: true, configurable: true });
  // As at Node's prompt. The project's own code does not get them.
  for (const name of builtinModules) {
    const get = () => commonJs.require(name) as unknown;
    if (!(name in names) && !(name in globalThis))
      share(name, [get, (value) => (delete names[name], shareValue(name, value))], names);
  }
  return names;
}

function steadyGlobals(source: string): Names {
  const isSteady = (name: string) =>
    source.includes(name) && !(name in scope) && !new RegExp(`${name}\\s*=[^=]`).test(source);
  return Object.fromEntries(STEADY_GLOBALS.filter(isSteady).map((name) => [name, (globalThis as Names)[name]]));
}

function mainModule(): Module {
  const module = new Module(".");
  module.filename = scriptPath;
  // So that `require.main === module` holds, as it does in a script.
  return (process.mainModule = module);
}

/** All that is added stands on the first line, which the block's file leaves free. */
function compile({ file, code }: ScriptOrder, constants: string[]): Wrapper {
  const accessors = code.names.map(
    (name) => `[${stringify(name)}, () => ${name}, (${BRIDGE}) => { ${name} = ${BRIDGE} }]`,
  );
  const opening = [
    `module.exports = function () { with (arguments[0]) return function (${BRIDGE}) {`,
    `const { ${constants.join()} } = arguments[1];`,
    `return ${code.isModule ? "async " : ""}function () { ${code.isStrict ? '"use strict";' : ""}`,
    `${BRIDGE}.share([${accessors.join()}]);`,
  ];
  const holder = new Module(file) as CompilingModule;
  holder._compile(`${opening.join(" ")}\n${code.source}\n} } }`, file, "commonjs");
  return holder.exports as Wrapper;
}
