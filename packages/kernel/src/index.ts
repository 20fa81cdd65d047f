export { reduceSweep } from './reduce-sweep.ts'
export { STRONG_TAPS } from './strong-taps.ts'
