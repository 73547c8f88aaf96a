version: 1
nodes:
  a: { c100: true, memory: 64K, program: ../../../programs/hello.tasm }
host: a
