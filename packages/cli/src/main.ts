#!/usr/bin/env node
import { PolarstreamError } from '@polarstream/core'
import { createProgram } from './program.ts'

try {
  await createProgram().parseAsync()
} catch (error) {
  // A failed system call (no space, no permission) is also for the user to fix. Any other error is a bug.
  const userCanFix = error instanceof PolarstreamError || (error instanceof Error && 'syscall' in error)
  if (!userCanFix) throw error
  process.stderr.write(`error: ${error.message}\n`)
  process.exit(1)
}
