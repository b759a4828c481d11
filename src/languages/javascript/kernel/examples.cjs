// The part of the Node kernel that gives an example the project's exports, and finds what else it lacks.
const fs = require("node:fs");
const { builtinModules, createRequire, isBuiltin } = require("node:module");
const { basename, dirname, join, resolve } = require("node:path");

/** `node -e` makes a global of each built-in module, which a reader's script would not have. */
const ONLY_UNDER_EVAL = builtinModules.filter((name) => !["console", "process", "crypto", "module"].includes(name));
const ASSET = /\?\w+$|\/.*\.(s?css|less|svg|png|wasm|vue|svelte)$/;
const EXTENSIONS = /\.[cm]?[jt]s$/;

module.exports = (kernel) => {
  const { own, shared, bases, scratch } = kernel;
  const isOwn = (specifier) => own !== undefined && `${specifier}/`.startsWith(`${own.name}/`);

  const loaded = new Set();
  const ownFaces = new Set();
  let isImported = false;

  function isDefined(name) {
    if (ONLY_UNDER_EVAL.includes(name) && getterOf(name) && !shared.has(name)) return false;
    return name in globalThis || name === "arguments";
  }

  /** Both of a package's faces, where it has two: for `import` and for `require`. */
  async function facesOf(specifier) {
    let required;
    try {
      required = kernel.load(specifier);
    } catch {
      // It is an ES module, or the import below says what is wrong.
    }
    const namespace = await kernel.importModule(specifier).catch((error) => {
      if (required === undefined) throw error;
      return { default: required };
    });
    return { namespace, faces: [namespace, namespace.default, required].filter((face) => Object(face) === face) };
  }

  async function offerExports(names) {
    const plain = (name) => name.replace(/^@.*\/|[^a-z\d]/gi, "").toLowerCase();
    const isPackage = (name) => plain(name) === plain(own.name);
    const wanted = names.filter((name) => !shared.has(name));
    if (!wanted.some((name) => !isDefined(name) || isPackage(name)) || !hasEntry()) return;
    const { namespace, faces } = await facesOf(own.name);
    for (const name of wanted) {
      // A function has a `name` and `length` that are no exports.
      const face = faces.find((one) => Object.prototype.propertyIsEnumerable.call(one, name));
      const value = isPackage(name) ? (face?.[name] ?? namespace.default ?? namespace) : face?.[name];
      if (value !== undefined) Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
    }
  }

  /** A package.json that only lists tools has nothing to import. */
  function hasEntry() {
    const { main, exports } = JSON.parse(fs.readFileSync(join(own.folder, "package.json"), "utf8"));
    const hasOnlySubpaths = Object.keys(Object(exports)).some((key) => key.startsWith("./")) && !exports["."];
    return exports ? !hasOnlySubpaths : main !== undefined || fs.existsSync(join(own.folder, "index.js"));
  }

  function isInstalled(specifier) {
    if (isBuiltin(specifier) || isOwn(specifier) || /^([./#]|file:|data:)/.test(specifier)) return true;
    const [name] = /^(?:@[^/]*\/)?[^/]*/.exec(specifier);
    const folders = bases.flatMap((base) => createRequire(base).resolve.paths(name) ?? []);
    return folders.some((folder) => fs.existsSync(join(folder, name)));
  }

  /** A block that is held back is still wrong if it asks the project's package for what that does not have. */
  async function checkExports({ modules, members }, report) {
    for (const specifier of modules.filter(isOwn)) await facesOf(specifier);
    if (members.some(({ object }) => object in globalThis))
      for (const specifier of [own.name, ...loaded].filter((one) => loaded.has(one) || hasEntry()))
        await facesOf(specifier).then(({ faces }) => faces.forEach((face) => ownFaces.add(face)));
    for (const { module, object, member, row } of members) {
      const faces = module && isOwn(module) ? (await facesOf(module)).faces : [globalThis[object]];
      if (!isOwn(module) && !ownFaces.has(faces[0])) continue;
      if (faces.some((face) => member in face)) continue;
      report.row = row;
      throw `${module ?? own.name} has no export named ${member}`;
    }
  }

  /** Whether the block can run. */
  async function prepare({ needs, examples, report }) {
    const asset = needs.modules.find((specifier) => ASSET.test(specifier));
    if (asset && examples.holdsFragments) {
      report.held = { kind: "fragment", why: `it imports ${asset}, which takes a bundler` };
      return false;
    }
    const imports = needs.modules.filter(isOwn);
    if (own && !isImported && imports.length === 0) await offerExports(needs.names.map(({ name }) => name));
    const absent = needs.modules.find((specifier) => !isInstalled(specifier));
    const unknown = needs.names.find(({ name, isDeferred }) => !isDeferred && !isDefined(name))?.name;
    if (!examples.holdsFragments || (absent ?? unknown) === undefined) {
      for (const specifier of imports) loaded.add(specifier);
      isImported ||= imports.length > 0;
      return true;
    }
    if (own) await checkExports(needs, report);
    const why = absent
      ? `imports ${absent}, which is not installed`
      : `uses ${unknown}, which no block that ran defines`;
    report.held = { kind: "fragment", why: `it ${why}` };
    return false;
  }

  /** What an error says is missing, if the document's own code asked for it. */
  function missingIn(error) {
    if (!(error instanceof Error)) return undefined;
    const isFromBlock = /^\s+at .*/m.exec(error.stack)?.[0].includes(basename(scratch));
    const name = /^([\w$]+) is not defined$/.exec(error.message)?.[1];
    if (name && isFromBlock) return { kind: "name", name };
    if (error.code === "ENOENT" && error.path) return fileOrNothing(String(error.path));
    const module = /^Cannot find (?:package|module) '([^']+)'/.exec(error.message)?.[1];
    const importer = error.requireStack?.[0] ?? error.message;
    const isBlocks = importer.includes("[block].js") || importer.includes(`from ${scratch}/`);
    // For an import, Node gives the path that the specifier led to.
    const isInOwn = own !== undefined && module?.includes(`/node_modules/${own.name}/`);
    if (!module || !isBlocks || isOwn(module) || isInOwn) return undefined;
    if (/^[./]/.test(module)) return fileOrNothing(module, true);
    return isInstalled(module) ? undefined : { kind: "package", name: module };
  }

  /** A file that is missing from one of the project's own folders has more likely moved than been made up. */
  function fileOrNothing(path, isModule = false) {
    const folder = dirname(resolve(path));
    const isInProject = [process.cwd(), own?.folder].some((root) => folder.startsWith(`${root}/`));
    if (isInProject && fs.existsSync(folder)) return undefined;
    return { kind: "file", name: isModule ? path.replace(EXTENSIONS, "") : path };
  }

  /** After a block ended early, the names that it did not get to set are not there for later ones. */
  function forgetUnset(needs) {
    for (const name of needs?.defines.filter((one) => shared.has(one)) ?? []) {
      try {
        if (globalThis[name] !== undefined) continue;
      } catch {
        // Its declaration was never reached.
      }
      delete globalThis[name];
      shared.delete(name);
    }
  }

  return { prepare, missingIn, forgetUnset };
};

function getterOf(name) {
  return Object.getOwnPropertyDescriptor(globalThis, name)?.get;
}
