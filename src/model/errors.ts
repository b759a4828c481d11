/** Something wrong with a user's file, at a place that they can open. */
export interface Problem {
  message: string;
  line?: number;
  /** Set when the problem lies in another file than the document, such as its config. */
  path?: string;
  /** Set for the finding of a check that runs nothing: its kind. */
  check?: string;
}

/** Bad input. The message says what is wrong and how to mend it. */
export class InputError extends Error {
  constructor(
    message: string,
    readonly line?: number,
    readonly path?: string,
  ) {
    super(message);
  }
}

/** The input is fine, but the machine could not run it: no shell, no engine, no room on the disk. */
export class CouldNotRun extends Error {}

/** Misuse of the command line. */
export class UsageError extends Error {}

const SYSTEM_REASONS: Record<string, string> = {
  EACCES: "permission denied",
  ECONNREFUSED: "connection refused",
  EDQUOT: "the disk quota is used up",
  EEXIST: "a file is in the way",
  EISDIR: "it is a folder",
  ENOENT: "no such file or folder",
  ENOSPC: "the disk is full",
  ENOTDIR: "a part of the path is not a folder",
  EROFS: "the file system is read-only",
};

export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function reasonOf(error: unknown): string {
  return SYSTEM_REASONS[errorCode(error) ?? ""] ?? (error instanceof Error ? error.message : String(error));
}

export function toProblem(error: unknown): Problem {
  if (error instanceof InputError) return { message: error.message, line: error.line, path: error.path };
  return { message: reasonOf(error) };
}

export function describeProblem({ message, line, path }: Problem, documentPath = ""): string {
  const place = [path ?? documentPath, line].filter(Boolean).join(":");
  return place ? `${place}: ${message}` : message;
}

/** Gives nothing if the work throws, and adds what it threw to `problems`. */
export function orProblem<T>(problems: Problem[], work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    problems.push(toProblem(error));
    return undefined;
  }
}
