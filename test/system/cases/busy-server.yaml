version: 1
defaults: { memory: 64K }
nodes:
  client: { program: client.tasm }
  server: { program: busy-server.tasm }
host: client
cables:
  - client.link[1] <-> server.link[1]
channels:
  - client.questions -> server.questions
  - server.answers -> client.answers
