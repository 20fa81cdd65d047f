import type { Command } from 'commander'
import { registerAgent } from './agent.ts'
import { registerAnalyze } from './analyze.ts'
import { registerCompare } from './compare.ts'
import { registerDemo } from './demo.ts'
import { registerExclude } from './exclude.ts'
import { registerExport } from './export.ts'
import { registerInspect } from './inspect.ts'
import { registerArchive, registerDeadLetters, registerDelete, registerList, registerStatus } from './operator.ts'
import { registerReplay } from './replay.ts'
import { registerService } from './service.ts'
import { registerSimulate } from './simulate.ts'
import { registerStack } from './stack.ts'

/** Each declares its options only, and imports its work when it runs, so that no command pays for another's start-up. */
export const COMMANDS: ((program: Command) => void)[] = [
  registerDemo,
  registerAnalyze,
  registerCompare,
  registerInspect,
  registerSimulate,
  registerStack,
  registerAgent,
  registerService,
  registerExport,
  registerReplay,
  registerExclude,
  registerList,
  registerStatus,
  registerDeadLetters,
  registerArchive,
  registerDelete,
]
