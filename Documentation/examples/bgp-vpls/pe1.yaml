# BGP finds the edges and gives out the labels too.
router-id: 192.0.2.1
core:
  interfaces: [core0]
bgp:
  as: 65000
  neighbors: [192.0.2.11]
services:
  - name: acme
    type: vpls
    attachments: [eth1]
    vpn-id: 65000:100
    signaling: bgp
    ve-id: 1
