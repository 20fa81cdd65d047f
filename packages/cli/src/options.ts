// Options that several commands share.
import { availableParallelism } from 'node:os'
import { PolarstreamError, resolveSettings, SETTING_NAMES, type Settings } from '@polarstream/core'
import { type Command, InvalidArgumentError, Option } from 'commander'

export function wholeNumber(min: number, max = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text)
    const upTo = max < Number.MAX_SAFE_INTEGER ? ` to ${max}` : ''
    throw new InvalidArgumentError(`It must be a whole number from ${min}${upTo}.`)
  }
}

export function workersOption(): Option {
  return new Option('--workers <count>', 'Use this many threads.')
    .argParser(wholeNumber(1, 1024))
    .default(availableParallelism(), 'one per core')
}

export interface SettingOptions {
  estimator?: Settings['estimator']
  set?: string[]
}

export function addSettingOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--estimator <name>', 'Choose the method that finds the paths. The default is paper.').choices([
        'paper',
        'refined',
      ]),
    )
    .option(
      '--set <key=value>',
      `Change a setting. You can repeat this option. The keys are ${SETTING_NAMES.join(', ')}.`,
      (pair: string, earlier: string[] = []) => [...earlier, pair],
    )
}

export function settingsFrom({ estimator, set = [] }: SettingOptions): Settings {
  const pairs = set.map((pair) => {
    const at = pair.indexOf('=')
    if (at < 1) throw new PolarstreamError('USAGE', `--set ${pair}: write KEY=VALUE, such as delayRangeDb=20`)
    return [pair.slice(0, at).trim(), pair.slice(at + 1)]
  })
  return resolveSettings({ ...Object.fromEntries(pairs), ...(estimator && { estimator }) })
}

/** Aborts on the first SIGINT or SIGTERM, for a clean stop; a second one ends the process as usual. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController()
  const stop = () => {
    process.off('SIGINT', stop).off('SIGTERM', stop)
    controller.abort()
  }
  process.on('SIGINT', stop).on('SIGTERM', stop)
  return controller.signal
}
