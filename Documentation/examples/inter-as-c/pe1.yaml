# FRR has port 179 on this host, and puts a labelled route to pe2 in the kernel.
router-id: 192.0.2.1
core:
  interfaces: [core0]
bgp:
  as: 65001
  port: 1179
  neighbors:
    - {address: 192.0.2.2, as: 65002, multihop: true, port: 1179}
services:
  - name: acme
    type: vpls
    attachments: [eth1]
    vpn-id: 65000:100
    discovery: bgp
