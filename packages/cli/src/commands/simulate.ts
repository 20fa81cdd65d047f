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
    .description('Write a simulated campaign and its true paths to a folder.')
    .requiredOption('--out <dir>', 'Write the campaign to this folder.')
    .option(
      '--locations <n>',
      'Simulate this many locations, in three areas and with three vans. One location of full size takes 126 MB.',
      wholeNumber(1, 1e4),
      121,
    )
    .option('--seed <n>', 'Set the random seed. The same seed and options give the same files.', wholeNumber(0), 1)
    .optionsGroup('Sounder and scene:')
    .addOption(
      new Option('--sounder <kind>', 'Choose the receive array. The vertical line is the array of Imai and Kitao.')
        .choices(SOUNDERS)
        .default('line'),
    )
    .option('--power-only', 'Record powers without phases.')
    .option(
      '--elements <n>',
      'Set the number of elements for each Rx polarization. A line has 8 by default.',
      wholeNumber(1, LIMITS.elements),
    )
    .option(
      '--azimuths <n>',
      'Set the number of azimuths, in equal steps around the circle.',
      wholeNumber(1, LIMITS.azimuths),
      24,
    )
    .option('--snapshots <n>', 'Set the number of snapshots in each sweep.', wholeNumber(1, LIMITS.snapshots), 20)
    .option(
      '--taps <n>',
      'Set the number of delay taps. By default they cover 1023 chips.',
      wholeNumber(8, LIMITS.taps),
    )
    .option('--oversampling <n>', 'Set the number of taps per chip.', numberFrom(1, 64), 1)
    .addOption(
      new Option('--pulse <shape>', 'Choose the shape of the response to a single path.')
        .choices(PULSES)
        .default('triangle'),
    )
    .option(
      '--snr-db <db>',
      'Set how far the peak of the total delay profile is above the noise. By default this is 25 to 35 dB.',
      numberFrom(-50, 300),
    )
    .option('--xpd-db <db>', 'Set the cross-polar discrimination of the antennas.', numberFrom(0, 300), 20)
    .option(
      '--clusters <n>',
      'Set the number of clusters, each of 1 to 6 paths. The default is 16 to 26, and 0 gives only noise.',
      wholeNumber(0, 200),
    )
    .optionsGroup('Model errors, which the campaign file does not state:')
    .option('--beamwidth-factor <x>', 'Make the true beamwidths this many times the stated ones.', numberFrom(0.1, 10))
    .addOption(new Option('--true-pulse <shape>', 'Use this pulse instead of the stated one.').choices(PULSES))
    .option('--port-gain-db <db>', 'Give each port a gain error with this standard deviation.', numberFrom(0, 20))
    .option('--port-phase-deg <deg>', 'Give each port a phase error with this standard deviation.', numberFrom(0, 180))
    .option('--diffuse-share <x>', 'Put this share of the power into diffuse scattering.', numberFrom(0, 0.99))
    .option(
      '--delay-drift-chips <x>',
      'Let the delays drift between sweeps, in steps with this standard deviation.',
      numberFrom(0, 10),
    )
    .option(
      '--side-lobe-db <db>',
      'Use a realistic antenna pattern whose first side lobe has this level.',
      numberFrom(-40, -13.3),
    )
    .option(
      '--low-pass-chips <x>',
      'Pass the pulse through a low-pass filter with this time constant.',
      numberFrom(0, 2),
    )
    .option('--tail-share <x>', 'Put this share of the power into a diffuse tail.', numberFrom(0, 0.99))
    .option(
      '--tail-decay-ns <ns>',
      'Set the mean excess delay of the diffuse tail. The default is 300 ns.',
      numberFrom(1, 1e5),
    )
    .option('--tail-xpr-db <db>', 'Set the XPR of the diffuse tail. The default is 5 dB.', numberFrom(-30, 60))
    .option('--rays-per-path <n>', 'Make each path a cluster of this many rays.', wholeNumber(1, 100))
    .optionsGroup('Faults of the receiver:')
    .option(
      '--start-jitter-chips <x>',
      'Shift the start of each snapshot at random, with this standard deviation.',
      numberFrom(0, 1000),
    )
    .option('--lost-sample-share <x>', 'Lose samples in this share of the sweeps.', numberFrom(0, 1))
    .option(
      '--carrier-offset-cycles <x>',
      'Offset the carrier by this many cycles per period of the code.',
      numberFrom(-100, 100),
    )
    .option(
      '--gain-step-db <db>',
      'Vary the gain of each sweep and Rx polarization, with this standard deviation.',
      numberFrom(0, 40),
    )
    .option('--padding-share <x>', 'Fill this share of the delay axis with zeros, at its end.', numberFrom(0, 0.99))
    .action(simulate)
}
