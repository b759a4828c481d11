import type { Duplex } from "node:stream";

/** Where code runs: the host, or a container. All that the runner needs of either is here. */
export interface Machine {
  /** For messages: "this machine", or "the image X". */
  readonly name: string;
  /** A private folder on the machine. */
  readonly scratch: string;
  /** The folder that shells start in. */
  readonly folder: string;
  readonly shell: "bash" | "sh";
  /** Its files are mdrun's own, and its shells get no variables but those of `environment`. */
  readonly isHost?: boolean;
  readonly processes: ProcessTable;
  /** The environment that a shell starts with, less `extra`'s entries. */
  environment(extra: Record<string, string>): Record<string, string>;
  /** Writes a new file in the scratch folder and returns its path. It is there before any later `send` arrives. */
  write(extension: string, content: string): string;
  /**
   * Starts a process as the leader of a new session, with two named pipes to talk through. Its own streams read as empty
   * and lead nowhere, but need not be /dev/null.
   */
  launch(
    argv: (pipes: ControlPipes) => string[],
    env: Record<string, string>,
    listener: ProcessListener,
    options?: LaunchOptions,
  ): Promise<LaunchedProcess>;
  /** A pair that no process writes to. */
  outputPipes(): Promise<OutputPipes>;
  /** Makes an empty folder with a `tmp` folder in it. It goes when the machine closes, unless it is kept. */
  makeHome(): Promise<{ path: string; remove(): Promise<void>; keep(): void }>;
  /** Whether something on the machine's loopback accepts the port, or answers the URL with success. */
  answers(target: number | string): Promise<boolean>;
  /** Installs those of the programs that are missing, where the machine is mdrun's to change. */
  provide?(tools: string[]): Promise<void>;
  close(): Promise<void>;
}

export interface LaunchOptions {
  /** The session gets a pseudo-terminal as its /dev/tty, where the machine can make one. */
  hasTerminal?: boolean;
  /** Only on the host, and without a terminal. */
  inherited?: Inherited;
}

/** A process gets these descriptors of mdrun's as its first, and then one end of a socket. */
export interface Inherited {
  descriptors: number[];
  onSocket(otherEnd: Duplex): void;
}

export interface ControlPipes {
  /** The process reads its orders from this pipe, a line each. */
  control: string;
  /** It answers on this one. */
  status: string;
}

export interface ProcessListener {
  line(text: string): void;
  exit(ending: ProcessExit): void;
}

/** How a process ended. `lost` is set when it was the machine that went away. */
export interface ProcessExit {
  status: number;
  signal?: string;
  lost?: string;
}

export interface LaunchedProcess {
  owner: Owner;
  terminal?: TerminalDevice;
  /** The owner's leader serves the others' system calls, for as long as the process that it started lives. */
  isSupervised?: boolean;
  send(line: string): void;
  /** Lets go of the pipes, once the process is gone. */
  release(): void;
}

/**
 * A pair of named pipes for stdout and stderr. They are real pipes because `echo >/dev/stderr` would truncate
 * a file and cannot open a socket.
 */
export interface OutputPipes {
  readonly stdout: string;
  readonly stderr: string;
  /** Gets the output; without a sink it is thrown away. */
  sink?: (stream: "stdout" | "stderr", bytes: Buffer) => void;
  /** Has output delivered as it is written, and not some milliseconds late: for its order across the two streams. */
  listen?(): void;
  /** Delivers all that was written so far, and tells whether some process can still write more. */
  flush(): Promise<{ held: boolean }>;
  /** Gives the pipes back. One that is still held is not used again until its writers are gone. */
  release(): void;
}

export interface TerminalDevice {
  /** Where the machine's processes open it. */
  readonly path: string;
  /** Until this is called, its output is thrown away. */
  listen(onData: (bytes: Buffer) => void, onEnd: () => void): void;
  type(text: string): void;
  /** Runs a script in an `sh` outside the terminal's session, and gives what it printed. */
  ask(script: string): Promise<string>;
  inspect(pids: number[]): Promise<ProcessView[]>;
}

/** What a process is doing, as far as the system tells. */
export interface ProcessView {
  pid: number;
  /** The main one comes first. A process that has ended has none. */
  threads: ThreadView[];
  /** Its descriptors of the terminal. */
  terminals?: number[];
  /** One of them is in an epoll set. */
  watchesTerminal: boolean;
  hasSockets: boolean;
}

export interface ThreadView {
  isRunning: boolean;
  call: "read" | "poll" | "epoll" | "sleep" | "other" | "unknown";
  /** The one descriptor that the call is about, or else how many. */
  fd?: number;
  count?: number;
  /** In milliseconds, and Infinity if the call has none. */
  timeout?: number;
  /** How often it has gone to sleep. */
  sleeps?: number;
}

/** Tells the processes of one launch from all others: by session, or for daemons by a mark in their environment. */
export interface Owner {
  leader: number;
  token: string;
}

export interface ProcessInfo {
  pid: number;
  parent: number;
  /** On the table's own clock, in milliseconds. */
  started: number;
}

/** A point in time, with the newest process id then where the system tells it. */
export interface Moment {
  time: number;
  lastPid?: number;
}

export interface ProcessTable {
  /** By how many milliseconds a start time may be off. */
  readonly precision: number;
  /** An order that is sent before `now` has answered may start a process that looks older than it. */
  readonly isSlowToTellTime?: boolean;
  now(): Promise<Moment>;
  /** The living processes of an owner, and those of `known` that still live. */
  list(owner: Owner, known?: ReadonlySet<number>): Promise<ProcessInfo[]>;
  signal(pids: number[], signal: "INT" | "TERM" | "KILL" | "STOP" | "VTALRM" | "XCPU"): Promise<void>;
}

export const OWNER_VARIABLE = "MDRUN_OWNER";

/** Unique enough for marks and labels, without the cost of loading node:crypto. */
export function newToken(): string {
  return Math.random().toString(36).slice(2, 10).padEnd(8, "0") + Date.now().toString(36);
}
