# A VPLS that BGP discovers and L2TPv3 signals and carries, with no MPLS.
router-id: 192.0.2.1
core:
  interfaces: [core0]
ldp: {enabled: false}
l2tp:
  neighbors:
    - {address: 192.0.2.0/24, password: example}
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: vpls
    signaling: l2tp
    attachments: [eth1]
    vpn-id: 65000:100
    discovery: bgp
