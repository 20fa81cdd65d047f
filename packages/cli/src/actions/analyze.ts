import { standingTakes } from '@polarstream/agent'
import { loadCampaign } from '@polarstream/campaign'
import type { Settings } from '@polarstream/core'
import { LocalRun, type WorkerPool } from '@polarstream/local'
import type { ResultSet } from '@polarstream/results'
import { conclude, prepareOutput, writeOutput } from '../output.ts'
import { ProgressBar } from '../progress-bar.ts'

export async function analyze(path: string, settings: Settings, pool: WorkerPool, folder: string): Promise<void> {
  const campaign = await loadCampaign(path)
  await prepareOutput(folder, campaign.inputs)
  const locations = standingTakes(campaign)
  const run = new LocalRun(pool, settings)
  const bar = new ProgressBar(locations.length, 'locations')
  await Promise.all(
    locations.map(async (location) => {
      await run.process({ kind: 'files', location, revision: 1, growing: false })
      bar.advance()
    }),
  )
  // The threads end, and give back their memory, while the results are written.
  void pool.close()
  const set = run.resultSet(campaign.id, campaign.inputs, campaign.warnings) as ResultSet
  await writeOutput(folder, set)
  conclude(set, folder)
}
