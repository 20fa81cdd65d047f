export { type Monitor, type MonitorSettings, startMonitor } from './server.ts'
