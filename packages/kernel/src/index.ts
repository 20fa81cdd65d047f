export { reduceSweep } from './reduce-sweep.ts'
