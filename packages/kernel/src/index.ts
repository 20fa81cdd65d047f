export { reduceSweep } from './reduce-sweep.ts'
export { bestShift, likeness, type Shape, shapeOf, typicalShape } from './snapshot-starts.ts'
export { STRONG_TAPS } from './strong-taps.ts'
