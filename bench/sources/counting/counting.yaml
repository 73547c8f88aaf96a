# A farm that only computes.
version: 1
nodes:
  farmer: { program: collector.tasm, values: { steps: 500000000 } }
  worker: { count: 8, program: counter.tasm }
topology: { kind: clos }
host: farmer
channels:
  - farmer.jobs[i] -> worker[i].jobs for i in 0..7
  - worker[i].results -> farmer.results[i] for i in 0..7
