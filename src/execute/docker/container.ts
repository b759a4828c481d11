// Containers as machines, through a Docker or Podman engine.

import type Docker from "dockerode";
import { CouldNotRun } from "../../model/errors.js";
import { shellQuote, toBytes } from "../../model/text.js";
import {
  newToken,
  OWNER_VARIABLE,
  type ControlPipes,
  type LaunchedProcess,
  type LaunchOptions,
  type Machine,
  type ProcessListener,
} from "../machine.js";
import { lineSplitter } from "../process/helper-shell.js";
import { PipePool } from "../process/pipe-pool.js";
import { Connection, FIRST_PROCESS } from "./connection.js";
import { connect, engineReason, withDeadline, type Engine } from "./engine.js";
import { ensureImage } from "./image.js";
import { answersInside, containerProcesses } from "./inspect.js";
import { makeOutputPipes } from "./output-pipes.js";
import { labels, remove, removeOrphans } from "./ownership.js";
import { Installer } from "./packages.js";
import { launchOnTerminal } from "./terminal.js";

export interface ContainerSpec {
  image: string;
  /** Tells apart containers that are otherwise alike. */
  purpose?: string;
  /** The folder to mount at /workspace. With it, steps run as the user who owns it. */
  workspace?: string;
  fixtures?: string;
  ro?: boolean;
  keep?: boolean;
  network?: string;
  user?: string;
  packages?: string[];
}

const SCRATCH = "/.mdrun";
const STATUS = `${SCRATCH}/status`;
const PREPARATION = `mkfifo ${STATUS} && mkdir ${SCRATCH}/home || exit
while IFS= read -r line; do printf '%s\\n' "$line"; done <>${STATUS} >&2 &`;
const GREETING = `if command -v bash >/dev/null; then echo bash; else echo sh; fi; pwd
if [ -w "$HOME" ] && [ "$HOME" != / ]; then echo "$HOME"; else echo ${SCRATCH}/home; fi`;
// Keeps the control pipe open, and says the session's id and then how the process ended.
const LAUNCHER = `trap : HUP INT QUIT TERM ALRM USR1 USR2
exec 9<>"$1"; shift; echo $$
"$@" </dev/null >/dev/null 2>&1 9>&-
echo $?`;

/** A container as a machine. A step costs no exec: its script and its order go through the helper shell. */
export class Container implements Machine {
  readonly scratch = SCRATCH;
  readonly processes;
  readonly name;
  private readonly pipePool = new PipePool(() =>
    makeOutputPipes(this.connection, this.newPath("pipe"), this.newPath("pipe")),
  );
  private names = 0;

  private constructor(
    private readonly connection: Connection,
    image: string,
    readonly shell: "bash" | "sh",
    readonly folder: string,
    private readonly home: string,
    readonly provide: Machine["provide"],
    readonly close: () => Promise<void>,
  ) {
    this.processes = containerProcesses(connection);
    this.name = `the image ${image}`;
  }

  static async start(spec: ContainerSpec, note: (message: string) => void, signal?: AbortSignal): Promise<Container> {
    const engine = await connect();
    let container: Docker.Container | undefined;
    let connection: Connection | undefined;
    const close = async (keep = spec.keep) => {
      connection?.close();
      if (container && keep) {
        await withDeadline(container.wait());
        note(
          `Kept the container ${container.id.slice(0, 12)}, stopped; remove it with: docker rm ${container.id.slice(0, 12)}`,
        );
      } else if (container) await remove(container);
    };
    try {
      await Promise.all([removeOrphans(engine.docker), ensureImage(engine, spec.image, note, signal)]);
      container = await withDeadline(engine.docker.createContainer(createOptions(spec, engine)));
      connection = await Connection.start(container);
      const installer = new Installer(connection, note, signal);
      await installer.require(spec.packages ?? []);
      connection.helper.tell(PREPARATION);
      const [shell, folder = "/", home = "/"] = (await connection.ask(GREETING)).split("\n");
      return new Container(
        connection,
        spec.image,
        shell === "bash" ? "bash" : "sh",
        folder,
        home,
        (tools) => installer.offer(tools),
        close,
      );
    } catch (error) {
      await close(false).catch(() => undefined);
      if (error instanceof CouldNotRun && error.message.startsWith("[E002]")) throw error;
      const remedy = "the image needs sh, cat, mkdir and mkfifo, and the engine must see the mounted folders";
      throw new CouldNotRun(
        `[E002] cannot start a container of ${spec.image} at ${engine.address} (${engineReason(error)}); ${remedy}`,
      );
    }
  }

  environment(extra: Record<string, string>): Record<string, string> {
    return { HOME: this.home, ...extra };
  }

  write(extension: string, content: string): string {
    const path = this.newPath(extension);
    this.connection.helper.tell(toBytes(`printf %s ${shellQuote(content)} >${path}`));
    return path;
  }

  async launch(
    argv: (pipes: ControlPipes) => string[],
    env: Record<string, string>,
    listener: ProcessListener,
    { hasTerminal }: LaunchOptions = {},
  ): Promise<LaunchedProcess> {
    const { connection } = this;
    const control = this.newPath("pipe");
    const command = argv({ control, status: STATUS });
    const token = newToken();
    await connection.helper.do(`mkfifo ${control}`, "make a pipe in the container");
    connection.listeners.add(listener.line);
    const said: number[] = [];
    let onTerminal: ReturnType<typeof launchOnTerminal> | undefined;
    const leader = new Promise<number>((resolve, reject) => {
      const end = async () => {
        // The engine may be what ended it, and the helper shell's stream may be slower to say so.
        await connection.ask(":").catch(() => undefined);
        reject(new CouldNotRun(connection.lost ?? "[E003] cannot start a shell in the container"));
        listener.exit({
          status: said[1] ?? 137,
          signal: (said[1] ?? 137) === 137 ? "SIGKILL" : undefined,
          lost: connection.lost,
        });
      };
      const onLine = (line: string) => (said.push(Number(line)) === 1 ? resolve(Number(line)) : void end());
      const Env = Object.entries({ ...env, [OWNER_VARIABLE]: token }).map((entry) => entry.join("="));
      const launcher = [LAUNCHER, "launch", control, ...command];
      const onEnd = () => void end();
      if (hasTerminal)
        onTerminal = launchOnTerminal(connection, { launcher, Env, token, status: STATUS, onLine, onEnd });
      const streams = { stdout: lineSplitter(onLine), stderr: () => undefined, end: onEnd };
      (onTerminal ?? connection.exec({ Cmd: ["sh", "-c", ...launcher], Env }, streams)).catch(reject);
    });
    const owner = { leader: await withDeadline(leader), token };
    const opened = await onTerminal;
    return {
      owner,
      terminal: opened?.terminal,
      send: (line) => connection.helper.tell(`printf '%s\\n' ${shellQuote(line)} 1<>${control}`),
      release: () => {
        opened?.release();
        connection.listeners.delete(listener.line);
      },
    };
  }

  outputPipes() {
    return this.pipePool.take();
  }

  async makeHome() {
    const path = this.newPath("home");
    await this.connection.helper.do(`mkdir ${path} ${path}/tmp`, "make a home folder in the container");
    return {
      path,
      keep: () => undefined,
      remove: async () => this.connection.helper.tell(`chmod -R u+rwx ${path}; rm -rf ${path}`),
    };
  }

  answers(target: number | string): Promise<boolean> {
    return answersInside(this.connection, target);
  }

  private newPath(extension: string): string {
    return `${SCRATCH}/${++this.names}.${extension}`;
  }
}

function createOptions(spec: ContainerSpec, { isRootless }: Engine): Docker.ContainerCreateOptions {
  const { image, workspace, fixtures, keep = false } = spec;
  const mount = (Source: string | undefined, Target: string, ReadOnly = false) =>
    Source ? [{ Type: "bind" as const, Source, Target, ReadOnly }] : [];
  const owner = isRootless ? "0:0" : `${process.getuid?.()}:${process.getgid?.()}`;
  return {
    Image: image,
    Entrypoint: FIRST_PROCESS,
    Cmd: [],
    User: workspace && (spec.user ?? owner),
    WorkingDir: workspace && "/workspace",
    Labels: labels(keep),
    Healthcheck: { Test: ["NONE"] },
    OpenStdin: true,
    StdinOnce: true,
    HostConfig: {
      AutoRemove: !keep,
      NetworkMode: spec.network,
      Mounts: [...mount(workspace, "/workspace", spec.ro), ...mount(fixtures, "/fixtures")],
      Tmpfs: { [SCRATCH]: "rw,exec,mode=1777" },
      // The helper shell's streams carry the steps' scripts, which may hold secrets.
      LogConfig: { Type: "none", Config: {} },
    },
  };
}
