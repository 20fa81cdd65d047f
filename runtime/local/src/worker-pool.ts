import { join } from 'node:path'
import { Worker } from 'node:worker_threads'
import { PACKAGE_ROOT } from '@polarstream/core/node'
import { paceCompiler } from './compiler-pace.ts'
import type { Job, JobEvent } from './job.ts'

/**
 * Worker threads that each run one take at a time. A take's samples never leave its thread, and a job starts only
 * when a thread is free, so memory grows with the threads and not with the campaign.
 */
export class WorkerPool<Work = Job, Event extends { type: string } = Exclude<JobEvent, { type: 'Done' }>> {
  readonly #all = new Set<Worker>()
  /** Null stands for a thread that is started when it is first needed. */
  readonly #idle: (Worker | null)[]
  readonly #waiting: ((worker: Worker) => void)[] = []

  /** `script` is the threads' entry point in dist/. It ends each job with the event `Done`. */
  constructor(
    size: number,
    private readonly script = 'worker.js',
  ) {
    // Two start while the campaign file is read. A small campaign on a large machine needs no more.
    this.#idle = Array.from({ length: size }, (_, index) => (index < 2 ? this.#spawn() : null))
  }

  /** Rejects if the thread dies; the pool goes on with a new one. */
  async run(job: Work, onEvent: (event: Event) => void): Promise<void> {
    if (this.#idle.length === 0) paceCompiler('busy')
    const free =
      this.#idle.length > 0 ? this.#idle.shift() : await new Promise<Worker>((resolve) => this.#waiting.push(resolve))
    const worker = free && this.#all.has(free) ? free : this.#spawn()
    try {
      await new Promise<void>((resolve, reject) => {
        worker.on('message', (event: Event) => (event.type === 'Done' ? resolve() : onEvent(event)))
        worker.once('error', reject).postMessage(job)
      })
    } finally {
      worker.removeAllListeners('message').removeAllListeners('error')
      this.#watch(worker)
      const next = this.#waiting.shift()
      if (!next) paceCompiler('usual')
      if (next) next(worker)
      else this.#idle.unshift(worker)
    }
  }

  async close(): Promise<void> {
    await Promise.all([...this.#all].map((worker) => worker.terminate()))
  }

  #spawn(): Worker {
    const worker = new Worker(join(PACKAGE_ROOT, 'dist', this.script))
    this.#all.add(worker)
    this.#watch(worker)
    return worker
  }

  #watch(worker: Worker): void {
    worker.once('error', () => this.#all.delete(worker))
  }
}
