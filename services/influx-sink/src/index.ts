export { Database, type InfluxConnection } from './database.ts'
export { HealthRecorder, type PipelineSample } from './health-recorder.ts'
export { InfluxSink } from './influx-sink.ts'
export { type Refusal, SeriesStore } from './series-store.ts'
