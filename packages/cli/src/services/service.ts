import type { RunContext } from '@polarstream/bus'
import type { Command, OptionValues } from 'commander'

/** One row of the table behind `polarstream service NAME`. Import heavy modules inside `run`. */
export interface Service {
  name: string
  /** What it does, for --help. */
  summary: string
  addOptions?(command: Command): unknown
  /** Throws for options that can never work, before anything waits for a broker. */
  checkOptions?(options: OptionValues): unknown
  /** Under `service all`, its failure is logged and the others go on. */
  optional?: boolean
  /** Resolves after a clean stop, which `context.signal` asks for. `alone` is false under `service all`. */
  run(context: RunContext, options: OptionValues, alone: boolean): Promise<void>
}
