import type { KeyJob, KeyOutcome } from '@polarstream/topology'
import { WorkerPool } from './worker-pool.ts'

/** Threads that run stages for a replay. */
export class KeyWorkers {
  readonly #pool: WorkerPool<KeyJob, { type: 'Outcome'; body: KeyOutcome }>

  constructor(readonly size: number) {
    this.#pool = new WorkerPool(size, 'key-worker.js')
  }

  async run(job: KeyJob): Promise<KeyOutcome> {
    const outcomes: KeyOutcome[] = []
    await this.#pool.run(job, ({ body }) => outcomes.push(body))
    return outcomes[0]
  }

  close(): Promise<void> {
    return this.#pool.close()
  }
}
