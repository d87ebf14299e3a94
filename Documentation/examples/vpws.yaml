# All frames on eth1 go to the provider edge 192.0.2.2, and back.
router-id: 192.0.2.1
core:
  interfaces: [core0]
services:
  - name: acme
    type: vpws
    attachments: [eth1]
    pw-id: 10
    peers: [192.0.2.2]
