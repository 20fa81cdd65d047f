import { PolarstreamError } from '@polarstream/core'
import { LIMITS } from '@polarstream/schemas'
import type { ModelErrors, RecordingFaults, SimulationOptions } from '@polarstream/simulator'
import { type Command, InvalidArgumentError, Option } from 'commander'
import { checkFolder } from '../check-folder.ts'
import { wholeNumber } from '../options.ts'

const PULSES = ['triangle', 'sinc', 'raised_cosine', 'hann']
const SOUNDERS = ['line', 'circle', 'cylinder', 'plane', 'random', 'gimbal']

type Options = SimulationOptions &
  Partial<ModelErrors & RecordingFaults> & { out: string; truePulse?: ModelErrors['pulse'] }

function numberFrom(min: number, max: number): (text: string) => number {
  return (text) => {
    if (text.trim() !== '' && Number(text) >= min && Number(text) <= max) return Number(text)
    throw new InvalidArgumentError(`It must be a number from ${min} to ${max}.`)
  }
}

async function simulate(options: Options): Promise<void> {
  await checkFolder('--out', options.out)
  const { simulatedCampaign } = await import('@polarstream/simulator')
  const { writeCampaign } = await import('@polarstream/simulator/files')
  const { beamwidthFactor, truePulse, portGainDb, portPhaseDeg, diffuseShare, delayDriftChips } = options
  const { sideLobeDb, lowPassChips, tailShare, tailDecayNs, tailXprDb, raysPerPath } = options
  if (sideLobeDb !== undefined && (options.sounder ?? 'line') !== 'line') {
    throw new PolarstreamError('USAGE', '--side-lobe-db works only with --sounder line')
  }
  const errors = {
    ...{ beamwidthFactor, pulse: truePulse, portGainDb, portPhaseDeg, diffuseShare, delayDriftChips },
    ...{ sideLobeDb, lowPassChips, tailShare, tailDecayNs, tailXprDb, raysPerPath },
  }
  const { startJitterChips, lostSampleShare, carrierOffsetCycles, gainStepDb, paddingShare } = options
  const faults = { startJitterChips, lostSampleShare, carrierOffsetCycles, gainStepDb, paddingShare }
  const locations = simulatedCampaign({ ...options, errors, faults })
  await writeCampaign(options.out, locations, (await import('../terminal.ts')).say)
}

export function registerSimulate(program: Command): void {
  program
    .command('simulate')
    .description('write a simulated campaign folder, with its true paths')
    .requiredOption('--out <dir>', 'the folder to write')
    .option('--locations <n>', 'spread over three areas and vans; 126 MB each at full size', wholeNumber(1, 1e4), 121)
    .option('--seed <n>', 'the same seed and options give the same files', wholeNumber(0), 1)
    .optionsGroup('Sounder and scene:')
    .addOption(
      new Option('--sounder <kind>', "the receive array; line is the paper's").choices(SOUNDERS).default('line'),
    )
    .option('--power-only', 'record powers with no phase')
    .option(
      '--elements <n>',
      'array elements for each Rx polarization (default: 8 in a line)',
      wholeNumber(1, LIMITS.elements),
    )
    .option('--azimuths <n>', 'even steps round the circle', wholeNumber(1, LIMITS.azimuths), 24)
    .option('--snapshots <n>', 'in each sweep', wholeNumber(1, LIMITS.snapshots), 20)
    .option('--taps <n>', 'delay taps (default: 1023 chips)', wholeNumber(8, LIMITS.taps))
    .option('--oversampling <n>', 'taps a chip', numberFrom(1, 64), 1)
    .addOption(new Option('--pulse <shape>', 'response to one path').choices(PULSES).default('triangle'))
    .option('--snr-db <db>', 'peak of the total profile over its noise (default: 25 to 35)', numberFrom(-50, 300))
    .option('--xpd-db <db>', 'cross-polar discrimination of the antennas', numberFrom(0, 300), 20)
    .option('--clusters <n>', 'of 1 to 6 paths each; 0 for noise alone (default: 16 to 26)', wholeNumber(0, 200))
    .optionsGroup('Model errors, which the campaign file does not tell:')
    .option('--beamwidth-factor <x>', 'true beamwidths over the stated ones', numberFrom(0.1, 10))
    .addOption(new Option('--true-pulse <shape>', 'in place of the stated one').choices(PULSES))
    .option('--port-gain-db <db>', 'standard deviation of the gains of the ports', numberFrom(0, 20))
    .option('--port-phase-deg <deg>', 'standard deviation of their phases', numberFrom(0, 180))
    .option('--diffuse-share <x>', 'share of the power that is diffuse scattering', numberFrom(0, 0.99))
    .option('--delay-drift-chips <x>', 'standard deviation of the delay step between sweeps', numberFrom(0, 10))
    .option('--side-lobe-db <db>', 'a real antenna, whose first side lobe is this high', numberFrom(-40, -13.3))
    .option('--low-pass-chips <x>', 'time constant of a filter that gives the pulse a tail', numberFrom(0, 2))
    .option('--tail-share <x>', 'share of the power that is in a diffuse tail', numberFrom(0, 0.99))
    .option('--tail-decay-ns <ns>', 'mean excess delay of that tail (default: 300)', numberFrom(1, 1e5))
    .option('--tail-xpr-db <db>', 'XPR of that tail (default: 5)', numberFrom(-30, 60))
    .option('--rays-per-path <n>', 'makes each path a cluster of this many rays', wholeNumber(1, 100))
    .optionsGroup('Faults of the receiver:')
    .option('--start-jitter-chips <x>', 'standard deviation of the start of each snapshot', numberFrom(0, 1000))
    .option('--lost-sample-share <x>', 'share of the sweeps in which samples are lost', numberFrom(0, 1))
    .option('--carrier-offset-cycles <x>', 'frequency offset, in cycles per period of the code', numberFrom(-100, 100))
    .option('--gain-step-db <db>', 'standard deviation of the gain of each sweep and chain', numberFrom(0, 40))
    .option('--padding-share <x>', 'share of the delay axis that is zeros, at its end', numberFrom(0, 0.99))
    .action(simulate)
}
