export { STRONG_TAPS } from './few-taps.ts'
export { reduceSweep } from './reduce-sweep.ts'
export { Residual } from './residual.ts'
export { bestShift, likeness, type Shape, shapeOf, typicalShape } from './snapshot-starts.ts'
