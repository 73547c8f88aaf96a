version: 1
defaults: { memory: 64K }
nodes:
  dog: { program: watchdog.tasm }
  heart: { program: heart.tasm }
host: dog
cables:
  - dog.link[1] <-> heart.link[1]
channels:
  - heart.beat -> dog.beat
