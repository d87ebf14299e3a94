router-id: 192.0.2.1
core:
  interfaces: [core0]
services:
  - name: acme
    type: vpws
    attachments: [eth1]
    pw-id: 10
    peers: [192.0.2.11]
