# Two unbooted T805s, for worm.tasm.
version: 1
defaults: { cpu: t805, memory: 64K }
nodes:
  root: {}
  leaf: {}
host: root
cables:
  - root.link[2] <-> leaf.link[1]
