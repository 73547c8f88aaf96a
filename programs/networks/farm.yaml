# A farm of T9000s, joined by C104s, draws the Mandelbrot set in mandelbrot.bmp.
#       t9000 run programs/networks/farm.yaml
version: 1
constants:
  size: 16 # how many T9000s, from 2 to 4096
  rows: 384
nodes:
  farmer:
    program: farmer.tasm
    values: { rows: rows }
  worker:
    count: size - 1
    program: worker.tasm
    values: { rows: rows }
    memory: 32K
topology: { kind: clos }
host: farmer
channels:
  - farmer.jobs[i] -> worker[i].jobs for i in 0..size-2
  - worker[i].results -> farmer.results[i] for i in 0..size-2
