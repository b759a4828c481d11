// What mdrun and the compiler's process say to each other: documents on its stdin, and a line of JSON for each in return.

export interface Request {
  /** Absolute, as are all paths here. */
  path: string;
  /** The preamble comes first. */
  blocks: RequestedBlock[];
  own?: { name: string; folder: string };
  tsconfig?: string;
  /** Every type error of a whole TypeScript block counts. */
  isStrict: boolean;
}

export interface RequestedBlock {
  text: string;
  extension: "jsx" | "ts" | "tsx";
  /** The path that the document saves it under. */
  file?: string;
}

/** `index` is the place of the request. */
export type Answer = { index: number } & ({ blocks: BlockTypes[] } | { error: string });

export interface BlockTypes {
  findings: Finding[];
  /** An error that a correct example may well have. It matters only in a block that had none before. */
  doubt?: Finding;
  /** The compiler had something to hold it against. */
  isChecked: boolean;
  names: UsedName[];
}

export interface Finding {
  /** In the block, from 0. */
  row: number;
  /** The name that it is about, or the number of the error. */
  about: string;
  message: string;
}

/** A name of a package's, in a place where the compiler would not complain if it were gone. */
export interface UsedName {
  row: number;
  kind: "export" | "member" | "option" | "name";
  name: string;
  exists: boolean;
}
