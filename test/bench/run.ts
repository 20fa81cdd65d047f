// `npm run bench` runs the speed benchmarks; `npm run bench -- NAME...` runs those named.
import { spawnSync } from 'node:child_process'
import { availableParallelism, cpus } from 'node:os'
import { fileURLToPath } from 'node:url'

const SPEED = ['analyze', 'mat', 'reduction', 'scaling', 'area-update', 'kafka-throughput', 'latency']
const OTHERS = [
  'refined',
  'formats',
  'path-list',
  'accuracy',
  'channels',
  'arrays',
  'coverage',
  'history',
  'replay',
  'soak',
  'van-start',
  'waiting-memory',
  'flush',
]

const args = process.argv.slice(2)
const firstFlag = args.findIndex((arg) => ![...SPEED, ...OTHERS].includes(arg))
const [named, flags] = firstFlag < 0 ? [args, []] : [args.slice(0, firstFlag), args.slice(firstFlag)]
if (flags.length > 0 && named.length !== 1) {
  console.error(`The benchmarks are ${[...SPEED, ...OTHERS].join(', ')}. Options go after one name.`)
  process.exit(1)
}

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`)
for (const name of named.length > 0 ? named : SPEED) {
  console.log(`\n== ${name}`)
  const script = fileURLToPath(new URL(`${name}.ts`, import.meta.url))
  if (spawnSync(process.execPath, ['--import', 'tsx', script, ...flags], { stdio: 'inherit' }).status !== 0)
    process.exitCode = 1
}
