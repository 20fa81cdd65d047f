#!/usr/bin/env node
import { PolarstreamError } from '@polarstream/core'
import { SOFTWARE_VERSION } from '@polarstream/core/node'
import { Command } from 'commander'
import { COMMANDS } from './commands/index.ts'

const program = new Command('polarstream')
  .description('Impulse responses in; paths, power polarization profiles and spreads out.')
  .version(SOFTWARE_VERSION)
  .showHelpAfterError('(--help lists the options)')

for (const register of COMMANDS) register(program)

try {
  await program.parseAsync()
} catch (error) {
  // A failed system call (no space, no permission) is also for the user to fix. Any other error is a bug.
  const userCanFix = error instanceof PolarstreamError || (error instanceof Error && 'syscall' in error)
  if (!userCanFix) throw error
  process.stderr.write(`error: ${error.message}\n`)
  process.exit(1)
}
