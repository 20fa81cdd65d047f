import type { Command } from 'commander'
import { envOption } from '../connection-options.ts'
import { addSettingOptions, wholeNumber } from '../options.ts'

/** The options of the two stages that gather messages. */
export function addStageOptions(command: Command): void {
  const idle = envOption('--idle-seconds <n>', 'report an unfinished sweep or take after this long without a message')
  addSettingOptions(command).addOption(idle.argParser(wholeNumber(1)).default(20))
}
