// Plain functions on complex samples, stored as [re, im] pairs. No I/O.
export { type CorrelatorOptions, correlate, createCorrelator } from './correlator.ts'
export { createFft, type Fft, type Filter, type Samples } from './fft.ts'
export { impulseResponse } from './frequency-response.ts'
export { mSequence, pnWaveform } from './m-sequence.ts'
