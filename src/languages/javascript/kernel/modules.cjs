// The part of the Node kernel that loads a block, and finds the modules that it asks for.
const fs = require("node:fs");
const Module = require("node:module");
const { dirname, join } = require("node:path");
const { fileURLToPath, pathToFileURL } = require("node:url");

// Blocks may shadow any global.
const { process } = globalThis;
const { defineProperty, entries } = Object;
const { parse, stringify } = JSON;

const settings = parse(process.env.MDRUN_KERNEL);
const scratch = dirname(settings.hooks);
const bases = [process.cwd(), settings.documentFolder].filter(Boolean).map((folder) => `${folder}/[block].js`);
const [fromProject, fromDocument = fromProject] = bases.map((base) => Module.createRequire(base));
const own = settings.isExample ? ownPackage() : undefined;
const hooksUrl = hooksWithSettings();
/** Before Node 20.6 hooks can only be given at the start, and their thread loses messages. */
const lacksHooks = !Module.register && !Module.registerHooks;
const shared = new Set();
let hooked;

module.exports = { own, bases, scratch, shared, lacksHooks, load, importModule, evaluate, unbuiltAdvice };

/** The nearest package, linked into a node_modules of its own so that Node resolves its name as for any user. */
function ownPackage() {
  let folder = settings.documentFolder;
  while (!fs.existsSync(join(folder, "package.json")) && folder !== dirname(folder)) folder = dirname(folder);
  try {
    const { name, main, exports } = parse(fs.readFileSync(join(folder, "package.json"), "utf8"));
    const home = join(scratch, `own-${process.pid}`);
    const link = join(home, "node_modules", name);
    fs.mkdirSync(dirname(link), { recursive: true });
    fs.symlinkSync(folder, link);
    return { name, folder, files: entryFiles(exports ?? main), base: pathToFileURL(join(home, "block.js")).href };
  } catch {
    return undefined;
  }
}

/** Where an error only means that the project's own package is not built yet, says what to do. */
function unbuiltAdvice(error) {
  if (!own || !/MODULE_NOT_FOUND$/.test(error?.code)) return undefined;
  const isOwn = [`node_modules/${own.name}/`, `'${own.name}'`].some((text) => String(error.message).includes(text));
  if (!isOwn || own.files.length === 0 || own.files.some((file) => resolves(join(own.folder, file)))) return undefined;
  return `The entry of ${own.name}, ${own.files[0]}, does not exist. Build the project first, or use --build "npm run build".`;
}

/** The files that `main` or `exports` names for the package itself, under any condition. */
function entryFiles(target) {
  if (typeof target === "string") return /\.d\.[cm]?ts$/.test(target) ? [] : [target];
  return entries(target ?? {}).flatMap(([key, one]) => (key.startsWith("./") ? [] : entryFiles(one)));
}

function resolves(path) {
  try {
    return Boolean(fromProject.resolve(path));
  } catch {
    return false;
  }
}

function hooksWithSettings() {
  const url = pathToFileURL(settings.hooks);
  const [folder, ...parents] = [`${scratch}/`, ...bases].map((path) => pathToFileURL(path).href);
  url.searchParams.set("settings", stringify({ scratch: folder, bases: parents, esbuild: settings.esbuild, own }));
  return url.href;
}

function load(specifier) {
  return requireFor(specifier)(specifier);
}

function requireFor(specifier) {
  if (own && `${specifier}/`.startsWith(`${own.name}/`)) return Module.createRequire(own.base);
  try {
    fromProject.resolve(specifier);
    return fromProject;
  } catch {
    return fromDocument;
  }
}
const locate = (specifier, options) => requireFor(specifier).resolve(specifier, options);
globalThis.require = Object.assign(load, fromProject, { resolve: Object.assign(locate, fromProject.resolve) });

if (settings.esbuild) {
  fromProject.extensions[".ts"] ??= (module, sourcefile) => {
    const options = { loader: "ts", format: "cjs", sourcemap: "inline", sourcefile };
    const { code } = require(settings.esbuild).transformSync(fs.readFileSync(sourcefile), options);
    module._compile(code, sourcefile);
  };
}

globalThis.__mdrun_share = (bindings) => {
  for (const [name, [get, set]] of entries(bindings)) {
    defineProperty(globalThis, name, { get, set, configurable: true });
    shared.add(name);
  }
};

async function registerHooks() {
  if (lacksHooks) return import(hooksUrl);
  if (!Module.registerHooks) return Module.register(hooksUrl);
  const hooks = await import(hooksUrl);
  Module.registerHooks({ resolve: hooks.resolveSync, load: hooks.load });
}

async function importModule(specifier) {
  const hooks = await (hooked ??= registerHooks());
  return import(lacksHooks ? hooks.locate(specifier, pathToFileURL(settings.hooks).href) : specifier);
}

async function evaluate({ file, imports }) {
  const hooks = imports && (await (hooked ??= registerHooks()));
  const url = pathToFileURL(file).href;
  if (imports && lacksHooks) fs.writeFileSync(file, hooks.link(fs.readFileSync(file, "utf8"), url));
  if (file.endsWith(".mjs")) return void (await import(url));
  const module = new Module(file);
  module.require = load;
  // `require.resolve` looks in these, and not through `module.require`.
  const ownPaths = own ? [join(dirname(fileURLToPath(own.base)), "node_modules")] : [];
  module.filename = bases[0];
  module.paths = [...ownPaths, ...fromProject.resolve.paths("package")];
  // So that `require.main === module` holds, as it does in a script.
  process.mainModule = module;
  module._compile(fs.readFileSync(file, "utf8"), file);
}
