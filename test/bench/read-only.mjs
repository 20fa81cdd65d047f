// The floor for any analysis: reads the named files, a sweep at a time, on every core, and does nothing with them.
import { closeSync, openSync, readSync } from 'node:fs'
import { availableParallelism } from 'node:os'
import { isMainThread, Worker, workerData } from 'node:worker_threads'

const threads = availableParallelism()
const files = isMainThread ? process.argv.slice(2) : workerData.files
if (isMainThread) {
  for (let share = 1; share < threads; share++) new Worker(new URL(import.meta.url), { workerData: { files, share } })
}
const sweep = Buffer.alloc(20 * 16 * 1023 * 8)
for (const file of files.filter((_, index) => index % threads === (workerData?.share ?? 0))) {
  const descriptor = openSync(file)
  while (readSync(descriptor, sweep) > 0);
  closeSync(descriptor)
}
