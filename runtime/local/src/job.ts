// The messages between the main thread and a worker.
import type { CampaignLocation } from '@polarstream/campaign'
import type { Analysis } from '@polarstream/schemas'
import type { SimulatedLocation } from '@polarstream/simulator'
import type { TakeOutput } from './take-pipeline.ts'

export type JobSource =
  | { kind: 'files'; location: CampaignLocation; revision: number; growing: boolean }
  | { kind: 'simulated'; location: SimulatedLocation; stopSeconds: number }

export interface Job {
  source: JobSource
  analysis: Analysis
  /** Whether a page is there to show the progress. */
  watched: boolean
}

export type JobEvent = TakeOutput | { type: 'Warning'; body: string } | { type: 'Done' }
