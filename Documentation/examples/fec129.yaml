# Each end has a name within the VPN (FEC 129). The far end swaps the two.
router-id: 192.0.2.1
core:
  interfaces: [core0]
ldp:
  neighbors:
    - {address: 192.0.2.2, password: example}
services:
  - name: acme
    type: vpws
    description: Acme, head office to branch
    attachments: [eth1]
    vpn-id: 65000:100
    saii: 1
    taii: 2
    peers: [192.0.2.2]
    flow-label: true
