import type { Outlet } from "./machine.js";

export interface PooledOutlet extends Omit<Outlet, "release"> {
  readonly isUsable: boolean;
  close(): void;
}

/** Reuses outlets, so that a step costs no new pipe unless it leaves a process that could still print. */
export class OutletPool {
  private readonly all = new Set<PooledOutlet>();
  private free: PooledOutlet[] = [];
  private held: PooledOutlet[] = [];

  constructor(private readonly make: () => Promise<PooledOutlet>) {}

  async take(): Promise<Outlet> {
    this.free = this.free.filter(({ isUsable }) => isUsable);
    const outlet = this.free.pop() ?? (await this.reclaim()) ?? (await this.make());
    this.all.add(outlet);
    let isHeld = true;
    return {
      stdout: outlet.stdout,
      stderr: outlet.stderr,
      set sink(sink: Outlet["sink"]) {
        outlet.sink = sink;
      },
      flush: async () => ({ held: (isHeld = (await outlet.flush()).held) }),
      release: () => {
        outlet.sink = undefined;
        (isHeld ? this.held : this.free).push(outlet);
      },
    };
  }

  /** Stops handing out the present outlets, whose paths are gone. Their writers are still read. */
  forget(): void {
    [this.free, this.held] = [[], []];
  }

  close(): void {
    for (const outlet of this.all) outlet.close();
  }

  /** Looks at the longest held outlet only, so that many background jobs do not slow each step. */
  private async reclaim(): Promise<PooledOutlet | undefined> {
    const outlet = this.held.shift();
    if (!outlet) return undefined;
    const { held } = await outlet.flush();
    if (held) this.held.push(outlet);
    return held || !outlet.isUsable ? undefined : outlet;
  }
}
