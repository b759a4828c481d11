import source from "./sitecustomize.py?raw";

interface Calls {
  add_own_package: [folders: string[]];
  import_from_copy: [root: string, mirror: string];
}

/** The text of a `sitecustomize.py` that makes this call. Its folder goes first in PYTHONPATH. */
export function sitecustomize<Name extends keyof Calls>(name: Name, ...args: Calls[Name]): string {
  return `${source}\n\n${name}(*${JSON.stringify(args)})\n`;
}
