// What a confined document may touch, as paths and ports.

import { existsSync } from "node:fs";
import { homedir, tmpdir, userInfo } from "node:os";
import { join, resolve } from "node:path";
import { isWithin } from "../../files/folders.js";
import { realPath, type ProjectRoot } from "../../files/project-root.js";

/** What the key `confine` opens. */
export interface Openings {
  ports?: number[];
  write?: string[];
  network?: boolean;
}

/** Where a document runs. */
export interface Places {
  project: ProjectRoot;
  /** It runs in a scratch copy. */
  isCopied: boolean;
  /** The folders that were made for this document alone. */
  own: string[];
  /** All the code that it shows. */
  code: string;
}

/** All paths are absolute, hold no links, and stand for what is below them too. */
export interface Policy {
  writable: string[];
  /** These win over `writable`. */
  readOnly: string[];
  unreadable: string[];
  /** Where Unix sockets may be made and reached. */
  sockets: string[];
  /** Those of the user's servers that may be reached. */
  ports: number[];
  network: boolean;
}

const KEY_STORES = [
  ...[".ssh", ".gnupg", ".password-store", ".local/share/keyrings", "Library/Keychains"],
  ...[".netrc", ".git-credentials", ".config/git/credentials", ".config/gh", ".pgpass", ".my.cnf"],
  ...[".aws", ".azure", ".config/gcloud", ".kube", ".docker/config.json", ".vault-token", ".terraform.d"],
  ...[".npmrc", ".pypirc", ".cargo/credentials", ".cargo/credentials.toml", ".gem/credentials"],
];
export const DEVICES = ["null", "zero", "full", "random", "urandom", "tty", "ptmx", "pts"].map(
  (name) => `/dev/${name}`,
);
const SHARED_TEMPORARY = ["/tmp", "/var/tmp", "/dev/shm"];
/** A word that may be a socket's path: any absolute one, and a relative one by its ending. */
const SOCKET_PATH = /(?<![\w./~$}-])(?:\/[\w./-]+|[\w./-]+\.sock(?:et)?\b)/g;

export function policyFor(places: Places, { ports = [], write = [], network = false }: Openings): Policy {
  const { project, isCopied, own } = places;
  const homes = realHomes();
  const opened = write.map((path) => realPath(resolve(project.root, path.replace(/^~(?=\/|$)/, homedir()))));
  const isProjectWritable = !isCopied && project.kind !== "shared";
  const granted = [...own, ...opened, ...(isProjectWritable ? [project.root] : [])];
  const guarded = [...homes, ...(isCopied && project.kind !== "shared" ? [project.root] : [])].filter(
    (path) => !granted.some((folder) => isWithin(folder, path)),
  );
  const temporary = [...new Set([tmpdir(), ...SHARED_TEMPORARY].filter(existsSync).map(realPath))].filter((folder) =>
    guarded.every((path) => !isWithin(folder, path) || canExcept(path, granted)),
  );
  const writable = [...granted, ...temporary];
  const readOnly = guarded.filter((path) => temporary.some((folder) => isWithin(folder, path)));
  const stores = homes.flatMap((home) => KEY_STORES.map((name) => join(home, name)).filter(existsSync));
  return {
    writable: [...writable, ...DEVICES],
    readOnly,
    unreadable: stores.map(realPath).filter((store) => !opened.includes(store)),
    sockets: [...own, ...opened, ...newPathsIn(places).filter((path) => isIn(writable, path) && !isIn(readOnly, path))],
    ports,
    network,
  };
}

export function isIn(folders: string[], path: string): boolean {
  return folders.some((folder) => isWithin(folder, path));
}

/** HOME may have been set to another folder than the account's. */
function realHomes(): string[] {
  try {
    return [...new Set([homedir(), userInfo().homedir].map(realPath))];
  } catch {
    return [realPath(homedir())];
  }
}

/** An exception can have none of its own, and its path is read as a pattern. Else the folder around it stays closed. */
function canExcept(path: string, granted: string[]): boolean {
  return !/[*?[\]]/.test(path) && !granted.some((folder) => isWithin(path, folder));
}

/**
 * The system is told of sockets beforehand and by path, and the user's may lie in any shared folder. What the document
 * names, and is not there yet, can only become its own.
 */
function newPathsIn({ code, project, isCopied }: Places): string[] {
  const words = [...new Set(code.match(SOCKET_PATH))].filter((word) => word.startsWith("/") || !isCopied);
  return words.map((word) => realPath(resolve(project.start, word))).filter((path) => !existsSync(path));
}
