// Plain functions on complex samples, stored as [re, im] pairs. No I/O.
export { correlate, createCorrelator } from './correlator.ts'
export { createFft, type Fft } from './fft.ts'
export { impulseResponse } from './frequency-response.ts'
export { mSequence, pnWaveform } from './m-sequence.ts'
