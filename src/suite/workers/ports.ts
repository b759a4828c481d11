// Confined documents run side by side, and two may want one port. The second is stopped, and run again after the first.

import { setMaxListeners } from "node:events";
import type { RunEvent } from "../../model/report.js";
import { FAILED_FAST, LOST_PORT } from "../../run/stop.js";

/** One try at a document. */
class Try {
  /** Stands in for the run's. */
  readonly stop = new AbortController();
  /** The ports that it has lost, in this try or an earlier one. */
  readonly wanted: Set<number>;
  end!: () => void;
  readonly ended = new Promise<void>((resolve) => (this.end = resolve));

  constructor(wanted: Iterable<number>) {
    setMaxListeners(0, this.stop.signal);
    this.wanted = new Set(wanted);
  }

  get hasLost(): boolean {
    return this.stop.signal.reason === LOST_PORT;
  }
}

interface Access {
  stop: AbortController;
  mayUsePort: (port: number, binds: boolean) => Promise<boolean>;
  emit: (event: RunEvent) => void;
}

export class Ports {
  private readonly holders = new Map<number, Try>();

  constructor(private readonly stop: AbortController) {}

  /** Tries until the work has had its ports to itself. The steps that an earlier try has told of are not told again. */
  async share<T>(emit: Access["emit"], work: (access: Access) => Promise<T>): Promise<T> {
    let told = 0;
    for (let attempt = new Try([]); ; attempt = new Try(attempt.wanted)) {
      const own = attempt;
      let ended = 0;
      const tell = (event: RunEvent) => {
        const isOld = ended < told;
        if (event.type === "step-end") ended++;
        if (own.hasLost || isOld) return;
        told = ended;
        emit(event);
      };
      const result = await this.holding(own, () =>
        work({ stop: own.stop, emit: tell, mayUsePort: (port, binds) => this.mayUse(own, port, binds) }),
      );
      if (!own.hasLost) return result;
    }
  }

  private async holding<T>(own: Try, work: () => Promise<T>): Promise<T> {
    // All at once, so that two documents cannot each wait for the other.
    for (let other; (other = [...own.wanted].map((port) => this.holders.get(port)).find(Boolean));) await other.ended;
    for (const port of own.wanted) this.holders.set(port, own);
    const { signal } = this.stop;
    const passDown = () => own.stop.abort(signal.reason);
    if (signal.aborted) passDown();
    signal.addEventListener("abort", passDown);
    own.stop.signal.addEventListener(
      "abort",
      () => own.stop.signal.reason === FAILED_FAST && this.stop.abort(FAILED_FAST),
    );
    try {
      return await work();
    } finally {
      signal.removeEventListener("abort", passDown);
      for (const [port, holder] of this.holders) if (holder === own) this.holders.delete(port);
      own.end();
    }
  }

  private async mayUse(own: Try, port: number, binds: boolean): Promise<boolean> {
    let holder = this.holders.get(port);
    // One that has lost is about to let go, and to lose to it would stop both.
    for (; holder?.hasLost && !own.hasLost; holder = this.holders.get(port)) await holder.ended;
    if (own.hasLost) return false;
    if (!holder && binds) this.holders.set(port, own);
    if (!holder || holder === own) return true;
    own.wanted.add(port);
    own.stop.abort(LOST_PORT);
    return false;
  }
}
