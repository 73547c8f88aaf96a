# A T9000 uses resetch on a link that goes through a C100.
version: 1
defaults: { memory: 64K }
nodes:
  first: { cpu: t9000, program: resetch.tasm }
  second: { cpu: t805 }
host: first
cables:
  - first.link[1] <-> second.link[1]
