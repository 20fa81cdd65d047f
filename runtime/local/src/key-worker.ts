// The entry point of a worker thread of a replay.
import { type MessagePort, parentPort } from 'node:worker_threads'
import { type KeyJob, runKeyJob, stageNamed } from '@polarstream/topology'

const port = parentPort as MessagePort

port.on('message', async (job: KeyJob) => {
  port.postMessage({ type: 'Outcome', body: await runKeyJob(stageNamed(job.stage), job) })
  port.postMessage({ type: 'Done' })
})
