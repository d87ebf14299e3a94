# No MPLS core, as in a cloud: the network only has to carry UDP port 6635, and
# LDP's TCP and UDP port 646.
router-id: 192.0.2.1
core:
  interfaces: [core0]
services:
  - name: acme
    type: vpws
    attachments: [eth1]
    pw-id: 10
    peers: [192.0.2.2]
    transport: udp
