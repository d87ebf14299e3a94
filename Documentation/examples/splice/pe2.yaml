router-id: 192.0.2.2
core:
  interfaces: [core0]
services:
  - name: acme
    type: vpws
    attachments: [eth1]
    saii: 2
    taii: 1
    peers: [192.0.2.11]
