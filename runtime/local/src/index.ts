export { KeyWorkers } from './key-workers.ts'
export { LocalRun } from './local-run.ts'
export { WorkerPool } from './worker-pool.ts'
